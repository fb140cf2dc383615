"""Find a log's columns: by setting, then by their usual names, then by what they hold."""

import re
from collections import Counter
from itertools import islice

from compoclust.applications.transit.settings import TransitSettings
from compoclust.applications.transit.times import kind_of
from compoclust.errors import InputError, listing, quoted
from compoclust.readers.text.grid import Grid

_HEADINGS = {
    "card": (
        *("card", "card_id", "card_no", "card_number", "smartcard_id", "user", "user_id"),
        *("card_serial", "pay_card_id", "rider_id", "passenger_id", "customer_id"),
    ),
    "time": ("timestamp", "datetime", "time", "tap_time", "boarding_time", "transaction_time"),
    "date": ("date", "tap_date"),
    "stop": (
        *("stop", "stop_id", "stop_name", "station", "station_id", "station_name"),
        "station_or_route",
    ),
    "longitude": ("longitude", "lon", "long", "lng", "stop_lon"),
    "latitude": ("latitude", "lat", "stop_lat"),
}
# Words of headings.
_BOARDING = {"start", "in", "on", "entry", "board", "boarding", "departure", "origin", "tap"}
_NOT_BOARDING = {
    *("end", "out", "off", "exit", "alight", "alighting", "arrival", "stop", "destination"),
    *("duration", "birth", "expiry", "issue", "settlement", "posted", "uploaded"),
}
_RIDER = {"card", "user", "rider", "passenger", "customer", "holder", "account", "serial"}
_JOURNEY = {
    *("journey", "action", "route", "line", "mode", "direction", "zone", "location", "station"),
    *("stop", "from", "to", "origin", "destination", "fare", "charge", "credit", "debit", "amount"),
    *("balance", "discount", "note", "notes", "description", "details", "type", "product"),
    *("agency", "operator", "transaction", "time", "date", "day"),
}


def find_columns(grid: Grid, options: TransitSettings) -> dict[str, int]:
    """It has no `date` if the times have their own, and no `card` if the log is one card's."""
    head = [[cell.strip() for cell in row] for _, row in islice(grid.rows(), 200)]
    if not head:
        raise InputError(f"{grid.path} has no taps.")
    kinds = [_kind(*column) for column in zip(grid.header, zip(*head, strict=True), strict=True)]
    places = {
        name: grid.required(getattr(options, name), f"transit.{name}")
        if getattr(options, name)
        else grid.column(*usual)
        for name, usual in _HEADINGS.items()
    }
    at = {name: column for name, column in places.items() if column is not None}
    if not options.time:
        at["time"] = _time(grid, kinds, at.get("time"), at.get("date"))
    if not options.date or at["date"] == at["time"]:
        date = at.pop("date", at["time"])
        if kinds[at["time"]] == "clock":
            at["date"] = _date(grid, kinds, at) if date == at["time"] else date
    if len(lacking := {"longitude", "latitude"} - at.keys()) == 1:
        raise _unnamed(grid, lacking.pop())
    if "card" not in at and not options.one_card:
        taken = {*at.values(), *(grid.required(name, "transit.keep") for name in options.keep)}
        for column, heading in enumerate(grid.header):
            words = set(words_of(heading))
            harmless = kinds[column] or (words & _JOURNEY and not words & _RIDER)
            if column not in taken and not harmless:
                raise no_card_column(grid)
    return at


def no_card_column(grid: Grid) -> InputError:
    return _unnamed(grid, "card", " If all the taps are one card's, set `transit.one_card: true`.")


def _unnamed(grid: Grid, name: str, more: str = "") -> InputError:
    return InputError(
        f"{grid.path} has no {name} column by a usual name. Set transit.{name} to one of "
        f"{listing(grid.header, 20)}.{more}"
    )


def _kind(heading: str, cells: tuple[str, ...]) -> str:
    """The `kind_of` most cells, or `blank`."""
    filled = list(filter(None, cells))
    if not filled:
        return "blank"
    if "time" in words_of(heading) and {len(x) * x.isdigit() for x in filled} in ({4}, {6}):
        return "clock"  # 0815
    kinds = Counter(map(kind_of, filled))
    if kinds["stamp"]:  # a log in order of time may well start at midnight
        kinds["stamp"] += kinds.pop("midnight", 0)
    return kinds.most_common(1)[0][0]


def _time(grid: Grid, kinds: list[str], time: int | None, date: int | None) -> int:
    """`time` and `date` are the columns with those usual names."""
    if time is not None and kinds[time] != "date":
        return time
    if date is not None and kinds[date] == "stamp":
        return date
    held = _choose(grid, "time", [at for at, x in enumerate(kinds) if x in ("stamp", "clock")])
    if held is not None:
        return held
    if date is not None and kinds[date] != "date":
        return date
    dates = [grid.header[at] for at, kind in enumerate(kinds) if kind == "date"]
    raise _unnamed(grid, "time", f" {listing(dates)} has dates, but no times of day." * bool(dates))


def _date(grid: Grid, kinds: list[str], places: dict[str, int]) -> int:
    days = [at for at, kind in enumerate(kinds) if kind in ("date", "midnight", "stamp")]
    held = _choose(grid, "date", [at for at in days if at not in places.values()])
    if held is None:
        heading = quoted(grid.header[places["time"]])
        raise _unnamed(grid, "date", f" {heading} has times of day, but no dates.")
    return held


def _choose(grid: Grid, name: str, columns: list[int]) -> int | None:
    """The one that can be the boarding's."""
    columns = [at for at in columns if not _NOT_BOARDING & {*words_of(grid.header[at])}]
    columns = [at for at in columns if _BOARDING & {*words_of(grid.header[at])}] or columns
    if len(columns) > 1:
        raise InputError(
            f"{grid.path} has several columns of {name}s: "
            f"{listing(grid.header[at] for at in columns)}. Set transit.{name} to the boarding's."
        )
    return columns[0] if columns else None


def words_of(text: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", text)]
