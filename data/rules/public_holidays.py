"""A country's public holidays, from the `holidays` library. It is imported late, since few runs need it."""

import re
from datetime import date
from functools import cache

from ...engine.model import suggest
from ...engine.text import plain_lower


@cache
def countries() -> dict[str, tuple[str, ...]]:
    """Each one's name in English, with its codes."""
    from holidays.registry import COUNTRIES

    return {
        re.sub(r"\b(And|Of|The)\b", lambda word: word[0].lower(), key.replace("_", " ").title()): tuple(entry[1:])
        for key, entry in COUNTRIES.items()
    }


def public_holidays(place: str, today: date) -> dict[str, str]:
    """By ISO date, from today to the end of next year. `place` is "Spain", "GB, Scotland" or "US-CA".

    Raises ValueError with what to write instead.
    """
    import holidays

    whole = _code(place)
    country, region = (place, "") if whole else [*re.split(r"\s*[,/-]\s*", place, maxsplit=1), ""][:2]
    if (code := whole or _code(country)) is None:
        raise ValueError(f"Give a country or its code, such as Spain or ES{suggest(country, countries())}.")
    calendar = holidays.country_holidays(code)
    regions = {name: name for name in calendar.subdivisions} | dict(calendar.subdivisions_aliases)
    subdivision = next((each for name, each in regions.items() if plain_lower(name) == plain_lower(region)), None)
    if region and subdivision is None:
        known = f"Its regions are {', '.join(calendar.subdivisions)}." if regions else "Leave the region out."
        raise ValueError(f"{country} has no region {region}{suggest(region, regions)}. {known}")
    language = "en_US" if "en_US" in calendar.supported_languages else None
    found = holidays.country_holidays(code, subdivision, (today.year, today.year + 1), language=language)
    if not (days := {day.isoformat(): name for day, name in sorted(found.items()) if day >= today}):
        raise ValueError(f"No holidays of {country} are known for {today.year} or {today.year + 1}.")
    return days


def _code(country: str) -> str | None:
    wanted = plain_lower(country).replace("-", " ")
    return next((codes[0] for name, codes in countries().items() if wanted in map(plain_lower, (name, *codes))), None)
