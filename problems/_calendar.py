"""The hours in which a plant works, and the count of working seconds that they define."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import accumulate, groupby

from seqbound.problems._errors import InputError

DAY = 86_400
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_TIME = r"(\d{1,2})(?:[:.](\d\d))?\s*([ap]m)?"
_TOKEN = re.compile(rf"[\s,;]*(?:{_TIME}\s*-\s*{_TIME}|([a-z]+)(?:\s*-\s*([a-z]+))?)[\s,;]*")
_EXAMPLE = "write it like 'Mon-Fri 06:00-22:00; Sat 06:00-14:00'"

# Seconds after the midnight that opens the day. A night shift ends past DAY.
Shift = tuple[int, int]
Week = tuple[tuple[Shift, ...], ...]
ALWAYS: Week = (((0, DAY),),) * 7


@dataclass(frozen=True)
class Calendar:
    """The shifts of each weekday, and sorted holidays. A shift belongs to the day on which it starts.

    Working seconds count from 1 January of the year 1, a Monday. Times are those of the wall clock.
    """

    week: Week = ALWAYS
    holidays: tuple[date, ...] = ()

    @cached_property
    def day_lengths(self) -> list[int]:
        return [sum(end - start for start, end in shifts) for shifts in self.week]

    @cached_property
    def _before_weekday(self) -> list[int]:
        return [0, *accumulate(self.day_lengths)]

    @cached_property
    def _lost(self) -> list[int]:
        """The seconds that the first k holidays take away."""
        return [0, *accumulate(self.day_lengths[day.weekday()] for day in self.holidays)]

    @cached_property
    def _holiday_marks(self) -> list[int]:
        return [self.before(day) for day in self.holidays]

    def shifts(self, day: date) -> tuple[tuple[int, int], ...]:
        return () if day in self.holidays else self.week[day.weekday()]

    def before(self, day: date) -> int:
        """The working seconds of all shifts that start before `day`."""
        weeks, weekday = divmod(day.toordinal() - 1, 7)
        lost = self._lost[bisect_left(self.holidays, day)]
        return weeks * self._before_weekday[7] + self._before_weekday[weekday] - lost

    def through(self, day: date) -> int:
        """The working seconds up to the end of the working day `day`."""
        return self.before(day) + sum(end - start for start, end in self.shifts(day))

    def until(self, moment: datetime) -> int:
        """The working seconds before `moment`."""
        today, yesterday = moment.date(), moment.date() - timedelta(1)
        now = moment.hour * 3600 + moment.minute * 60 + moment.second
        return self.before(yesterday) + sum(
            max(0, min(end, time) - start)
            for day, time in ((yesterday, now + DAY), (today, now))
            for start, end in self.shifts(day)
        )

    def opening(self, day: date) -> datetime:
        """When work starts on `day`, or next after it."""
        return self.moment(self.before(day))

    def moment(self, worked: int) -> datetime:
        """When the working second that follows the first `worked` ones begins."""
        worked += self._lost[bisect_right(self._holiday_marks, worked)]
        weeks, rest = divmod(worked, self._before_weekday[7])
        weekday = bisect_right(self._before_weekday, rest) - 1
        rest -= self._before_weekday[weekday]
        for start, end in self.week[weekday]:
            if rest < end - start:
                break
            rest -= end - start
        return datetime.min + timedelta(7 * weeks + weekday, start + rest)

    @property
    def hours(self) -> str:
        """The week as text that `parse_week` reads."""
        parts = []
        for shifts, days in groupby(range(7), self.week.__getitem__):
            first, *others = (WEEKDAYS[day][:3].title() for day in days)
            if shifts:
                times = ", ".join(f"{_hhmm(start)}-{_hhmm(end)}" for start, end in shifts)
                parts.append(f"{'-'.join([first, *others[-1:]])} {times}")
        return "; ".join(parts)


def _hhmm(seconds: int) -> str:
    minutes = (seconds - DAY if seconds > DAY else seconds) // 60
    return f"{minutes // 60:02}:{minutes % 60:02}"


def parse_week(text: str) -> Week:
    """Days, then their hours, any number of times. Days alone work all day; hours alone, every day."""
    rest = re.sub(r"[\u2010-\u2015]|\bto\b", "-", text.strip().lower())
    if rest == "24/7":
        return ALWAYS
    groups: list[tuple[set[int], list[Shift]]] = []
    while rest or not groups:
        if not (token := _TOKEN.match(rest)):
            raise InputError(f"cannot read {rest!r:.40}; {_EXAMPLE}")
        if token[7]:
            if not groups or groups[-1][1]:
                groups.append((set(), []))
            groups[-1][0].update(_days(token[7], token[8] or token[7]))
        else:
            groups = groups or [(set(range(7)), [])]
            start, end = _seconds(*token.group(1, 2, 3)) % DAY, _seconds(*token.group(4, 5, 6))
            groups[-1][1].append((start, end if end > start else end + DAY))
        rest = rest[token.end() :]
    week = tuple(
        tuple(sorted(shift for days, shifts in groups if day in days for shift in shifts or ALWAYS[0]))
        for day in range(7)
    )
    _refuse_overlaps(week)
    return week


def _days(first: str, last: str) -> list[int]:
    if first == last == "daily":
        return list(range(7))
    start, end = _weekday(first), _weekday(last)
    return [(start + step) % 7 for step in range((end - start) % 7 + 1)]


def _weekday(word: str) -> int:
    for day, name in enumerate(WEEKDAYS):
        if len(word) > 1 and name.startswith(word):
            return day
    raise InputError(f"{word!r} is not a day of the week; {_EXAMPLE}")


def _seconds(hour: str, minute: str | None, half: str | None) -> int:
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    seconds = hours * 3600 + int(minute or 0) * 60
    if seconds > DAY or int(minute or 0) > 59 or (half and int(hour) > 12):
        raise InputError(f"{hour}:{minute or '00'}{half or ''} is not a time of day")
    return seconds


def _refuse_overlaps(week: Week) -> None:
    for day, shifts in enumerate(week):
        busy_until = max((end - DAY for _, end in week[day - 1]), default=0)
        for start, end in shifts:
            if start < busy_until:
                raise InputError(f"two shifts overlap on {WEEKDAYS[day].title()} at {_hhmm(start)}")
            busy_until = end
