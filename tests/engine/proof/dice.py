"""What random rulebooks and random commands both draw on."""

from model.hours import DAYS

QUEUES = ["a", "B", "c"]
SKILLS = ["tax", "French", "cards"]
ZONES = ["UTC", "America/New_York", "Europe/London", "Australia/Lord_Howe", "Asia/Kathmandu", "America/Havana"]
# An ordinary morning, then shortly before a midnight or a change of the clocks in one of the zones.
STARTS = [
    "2026-03-02T08:59Z", "2026-03-02T23:59Z", "2026-03-08T04:58Z", "2026-03-08T06:58Z", "2026-03-29T00:58Z",
    "2026-04-04T14:58Z", "2026-10-03T15:28Z", "2026-10-25T00:58Z", "2026-11-01T03:58Z", "2026-11-01T05:58Z",
]  # fmt: skip
HOURS = ["00:00", "00:30", "01:00", "01:30", "01:45", "02:00", "02:15", "02:30", "03:00", "09:00", "22:00"]


def some(dice, options, least=0, most=None):
    return dice.sample(options, dice.randint(least, min(len(options), most or len(options))))


def maybe(dice, chance, **fields):
    """Each field, or not, by a throw of its own."""
    return {name: value for name, value in fields.items() if dice.random() < chance}


def schedule(dice):
    shifts = [
        {"days": some(dice, DAYS, 4), "from": dice.choice(HOURS), "to": dice.choice(HOURS)}
        for _ in range(dice.randint(1, 2))
    ]
    return {"shifts": shifts} | maybe(
        dice, 0.4, timezone=dice.choice(ZONES), off=[day[:10] for day in some(dice, STARTS)]
    )
