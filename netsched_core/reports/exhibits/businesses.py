"""Losses by business and category, and the lasting benefit."""

from netsched_core.analysis.businesses import NO_CATEGORY, BusinessImpact, BusinessImpacts
from netsched_core.analysis.routes.road_names import label_of
from netsched_core.reports.exhibits.exhibit import Column, Exhibit, Listing, SheetChart
from netsched_core.reports.figures.explaining import business_heat_map
from netsched_core.study.model import Study
from netsched_core.words import dollars, listing


def businesses_exhibit(study: Study, impacts: BusinessImpacts) -> Exhibit:
    businesses = impacts.businesses
    findings = [_lasting(study, impacts)]
    if abs(impacts.early_gain) >= 0.5:
        verb = "gives back" if impacts.early_gain > 0 else "adds"
        findings.append(
            f"Within the calendar, work zones cost {dollars(impacts.work_zone_cost)} and finished "
            f"work {verb} {dollars(abs(impacts.early_gain))}, which makes the plan's disruption of "
            f"{dollars(impacts.work_zone_cost - impacts.early_gain)}."
        )
    money = [
        Column("Revenue loss", "$"),
        Column("Share of revenue", "share"),
        Column("Yearly gain once finished", "$"),
    ]
    each = Listing(
        "Each business",
        [
            Column("Business"),
            Column("Worst period"),
            *money,
            Column("Work zones then on its customers' routes"),
        ],
        [
            (
                business.name,
                _worst(business),
                business.loss,
                _share(business.loss, business.base_revenue),
                business.yearly_gain,
                listing(
                    f"{label_of(study, zone.project)}: {zone.share:.0%}"
                    for zone in business.on_the_way[:3]
                ),
            )
            for business in businesses
        ],
        SheetChart("bar", 0, (2, 4), "Revenue lost during the work, and gained each year after"),
    )
    by_category = Listing(
        "Each category",
        [Column("Category"), Column("Businesses", "whole"), *money],
        [
            (c.category, c.businesses, c.loss, _share(c.loss, c.base_revenue), c.yearly_gain)
            for c in impacts.categories
            if any(other.category != NO_CATEGORY for other in impacts.categories)
        ],
    )
    return Exhibit(
        f"Businesses: {impacts.plan}",
        _headline(impacts),
        findings,
        "Losses are spending on trips that customers give up; below zero is a gain. A work zone's "
        "percentage is the share of the business's revenue that usually drives through it. Yearly "
        "gains are for an average year of this calendar, and are not part of disruption.",
        [each, by_category],
        (lambda: business_heat_map(study, impacts)) if businesses else None,
    )


def _headline(impacts: BusinessImpacts) -> str:
    if not impacts.businesses:
        return "This study lists no businesses."
    worst = impacts.businesses[0]
    if worst.loss < 0.5:
        return f"No business loses revenue overall under {impacts.plan}."
    share = _share(worst.loss, worst.base_revenue)
    return f"{worst.name} loses most under {impacts.plan}: {dollars(worst.loss)}, or {share:.1%}."


def _lasting(study: Study, impacts: BusinessImpacts) -> str:
    users, revenue = impacts.yearly_user_gain, impacts.yearly_revenue_gain
    if max(abs(users), abs(revenue)) < 0.5:
        return "Once finished, the program leaves travel times as they were."
    parts = [f"{'saves' if users >= 0 else 'costs'} road users {dollars(abs(users))} a year"]
    if study.businesses:
        verb = "brings" if revenue >= 0 else "costs"
        parts.append(f"{verb} businesses {dollars(abs(revenue))} a year")
    return f"Once finished, the program {listing(parts)}."


def _worst(business: BusinessImpact) -> str:
    period = business.worst_period
    return f"{period}: {dollars(max(business.losses))}" if period else "No loss"


def _share(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
