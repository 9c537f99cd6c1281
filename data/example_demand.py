"""The made-up city's peak-hour trips, from a gravity model, and the businesses that they visit."""

import math
import random
from typing import NamedTuple

from data.example_city import GATEWAYS, City

# Zone: trips that leave it in the peak hour, and its pull as a destination.
_ZONES = {
    "Downtown": (1900, 2.6), "West End": (1700, 1.2), "Canal Park": (1500, 1.0),
    "Southgate": (1800, 1.2), "Orchard Hills": (1700, 1.1), "Eastside": (1500, 1.2),
    "Airport": (1000, 1.0), "Prairie View": (1800, 1.3), "Northwood": (1900, 1.6),
    "University": (1700, 1.8), "Millbrook": (1100, 1.5),
    "North": (3000, 2.8), "West": (2900, 3.0), "East": (2900, 3.0), "South": (2700, 2.6),
    "Southwest": (700, 0.55),
}  # fmt: skip
_DECAY_A_MILE = 0.11
_THROUGH_TRAFFIC = 5.0


class Shop(NamedTuple):
    category: str
    pull: float
    customer_share: float
    spend: int


BUSINESSES = {
    "Fairground Mall": Shop("Retail", 0.7, 0.6, 45),
    "Market Street Shops": Shop("Retail", 0.35, 0.5, 40),
    "Orchard Grocery": Shop("Grocery", 0.35, 0.8, 45),
    "Riverside Dining": Shop("Restaurants", 0.3, 0.6, 35),
    "Ring Road Fuel": Shop("Fuel", 0.25, 0.9, 30),
    "Canal Home Supply": Shop("Home and farm", 0.25, 0.7, 70),
    "Millbrook Farm Store": Shop("Home and farm", 0.18, 0.6, 60),
}


def peak_trips(city: City, chance: random.Random) -> dict[tuple[str, str], int]:
    """By origin and destination, in veh/h."""
    pulls = {zone: pull for zone, (_, pull) in _ZONES.items()}
    pulls |= {name: shop.pull for name, shop in BUSINESSES.items()}
    trips: dict[tuple[str, str], int] = {}
    for origin, (leaving, _) in _ZONES.items():
        weights = {
            place: pull * _ease(city, origin, place) * chance.uniform(0.8, 1.2)
            for place, pull in pulls.items()
            if place != origin
        }
        total = sum(weights.values())
        trips |= {(origin, place): round(leaving * w / total) for place, w in weights.items()}
    return trips


def _ease(city: City, origin: str, destination: str) -> float:
    ease = math.exp(-_DECAY_A_MILE * math.dist(city.places[origin], city.places[destination]))
    return ease * _THROUGH_TRAFFIC if origin in GATEWAYS and destination in GATEWAYS else ease
