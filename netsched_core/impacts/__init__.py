"""What a plan costs road users and businesses."""
