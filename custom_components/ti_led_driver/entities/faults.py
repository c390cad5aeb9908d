"""Which flags are faults, and the flag that sums them up."""

from collections.abc import Iterable

from ..driver import Flag, Name, Offer, Output

PROBLEM_KEY = "problem"
#: Any other flag is a fault.
PINS, NOTES = ("gpio", "hwen_pin"), ("fto", "tx")


def faults(offers: Iterable[Offer | Output]) -> list[Flag]:
    """Return the faults and self-test results among some offers."""
    return [
        offer
        for offer in offers
        if isinstance(offer, Flag)
        and offer.name.kind not in (*PINS, *NOTES, PROBLEM_KEY)
    ]


def summary(offers: Iterable[Offer | Output]) -> list[Flag]:
    """Return the flag that is on while any fault is, if the chip reports faults."""
    flags = faults(offers)
    problem = Flag(Name(PROBLEM_KEY), lambda: any(flag.get() for flag in flags))
    return [problem] if flags else []
