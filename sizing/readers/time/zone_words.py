"""The zone that a heading, or a line above a table, states in words."""

import re
from contextlib import suppress
from dataclasses import replace

from sizing.config.data import zone
from sizing.readers.time.clock import Clock, StatedZone, fixed_zone, offset_name, standard_time
from sizing.readers.time.dates import ZONE_HOURS

# Standard time's offset, the zone that adds summer time, and the names of the pair.
_REGIONS = (
    (0, "Europe/Lisbon", "wet", r"wet\W+west"),
    (1, "Europe/Berlin", "cet|mez", r"cet\W+cest|mez\W+mesz|ce\(s\)t"),
    (2, "Europe/Athens", "eet", r"eet\W+eest"),
    (10, "Australia/Sydney", "aest", r"aest\W+aedt"),
    (12, "Pacific/Auckland", "nzst", r"nzst\W+nzdt"),
    (-5, "America/New_York", "est", r"est\W+edt|ept|eastern (?:prevailing )?time"),
    (-6, "America/Chicago", "cst", r"cst\W+cdt|cpt|central (?:prevailing )?time"),
    (-7, "America/Denver", "mst", r"mst\W+mdt|mpt|mountain (?:prevailing )?time"),
    (-8, "America/Los_Angeles", "pst", r"pst\W+pdt|ppt|pacific (?:prevailing )?time"),
)
_OF_SUMMER = {
    "bst": "Europe/London", "cest": "Europe/Berlin", "mesz": "Europe/Berlin",
    "eest": "Europe/Athens", "aedt": "Australia/Sydney", "nzdt": "Pacific/Auckland",
    "edt": "America/New_York", "mdt": "America/Denver", "pdt": "America/Los_Angeles",
}  # fmt: skip
_OFFSET = re.compile(r"(?:utc|gmt) ?([-+](?:1[0-4]|0?\d)(?::?[0-5]\d)?)(?![\d.])")
_PLACE = r"(?:africa|america|asia|atlantic|australia|europe|indian|pacific|etc|us)/[\w/+-]+"
ZONE_LIKE = r"(?-i:(?<![A-Za-z])(?!DST|LAST|NOT)(?:[A-Z]{2}[SD]?T|MSK|WIB)(?![A-Za-z]))"
MADE = r"(?i)creat|generated|export|download|receiv|retriev|insert|erstellt|作成"
"""Words for when a file or a row was written."""
_BEFORE_A_ZONE = (
    r"(?:utc|gmt|time[ _]?zone|\btz)[ _]?offset\w*|offset (?:from|to) utc|\btz",
    r"time[ _]?(?:zone|reference|standard)|zeitzone|fuseau horaire|zona horaria|タイムゾーン|时区",
    r"(?:\b(?:time|time ?stamp|date)s?(?: are| is)?(?: given| shown| expressed)?(?: in| are)|\d in)"
    rf"(?=\W+(?:{_PLACE}|{ZONE_LIKE}|(?:{'|'.join(ZONE_HOURS)}|lst|(?:\w+ ){{1,2}}time)\b))",
    r"(?:\bin|\btimes?|stamps?|zeit)(?=\W+(?:utc|gmt)\b(?!.*\d{4}))",
)
# The WIND Toolkit gives the site's zone as well as the data's.
_STATEMENT = re.compile(
    rf"(?im)(?<!site[ _])(?<!local[ _])((?:{'|'.join(_BEFORE_A_ZONE)})(?: ?[(\[]\w+[)\]](?=[:,]))?)"
    r"(?!\w)[^\w\n(+-]*(?=([\w(+-].*?)(?:, |(?<=\w\w)\. |$))"
)
_HOURS = r"(?i)\(?(?:UTC|GMT)? ?([-+]?)(1[0-4]|0?\d)(?::?([034][05])|[.,](\d+))?(?![\d:.]| ?min)"
_MENTION = r"(?im)^(?!.*(?:site|local))(?=.*(?:\d|time|date)).*\b(?:utc|gmt)\b.*"
_OF_A_DOWNLOAD = r"(?im)^SiteID.*Timezone|\d (?:through|to) .*\d in \w+\W*$"


def clock_in_notes(notes: str, fields: str) -> Clock:
    """A logger's setting or a comment may be wrong, unlike what a download says of itself."""
    is_download = bool(re.search(_OF_A_DOWNLOAD, notes))
    said = [(key, words, is_download) for key, words in _STATEMENT.findall(notes)]
    said += [(key, words, True) for key, words in _STATEMENT.findall(fields)]
    # Beside a zone's name, an offset is the one that was applied to every row.
    for key, words, is_certain in sorted(said, key=lambda found: "offset" not in found[0].lower()):
        if found := _zone_said(key.lower(), words):
            return Clock(replace(found, is_certain=is_certain and not found.doubtful_word))
    unread = [words for _, words, _ in said if not re.fullmatch(r"(?i)local( time)?|none", words)]
    unread += [line for line in re.findall(_MENTION, notes) if not re.search(MADE, line)]
    return Clock().with_unread_zone(unread)


def _zone_said(key: str, words: str) -> StatedZone | None:
    if re.search("(?i)summer", words):  # "UTC+1 in winter and UTC+2 in summer" fits several zones
        return None
    if count := re.match(r"([-+]?\d{1,5})(?![\d:.]).*?(sec|min)", f"{words.lower()} {key}"):
        return fixed_zone(int(count[1]) / (3600 if count[2] == "sec" else 60))
    # With no colon, 330 is as likely minutes as 03:30.
    if (number := re.match(_HOURS, words)) and not re.fullmatch(r"[-+]?\d{3}", words):
        sign, hours, minutes, fraction = number.groups("0")
        return fixed_zone(float(f"{sign}1") * (float(f"{hours}.{fraction}") + int(minutes) / 60))
    return zone_in(words)


def zone_in(text: str) -> StatedZone | None:
    """The zone that words such as "Time (UTC+1)", "CET/CEST" or "Asia/Tokyo" name."""
    text = re.sub(r"(?<=[a-z])(?=UTC|GMT)", " ", text).lower().replace("−", "-")
    text = re.sub(r"(?<=utc|gmt) ?\(?([-+]) ?(?=\d+(?!\d| ?[-a-z]))", r"\1", text)
    for place in re.findall(_PLACE, text):
        with suppress(ValueError):
            return StatedZone(str(zone(place)), is_certain=False, other=standard_time(place))
    if "australian" in text:  # its Eastern and Central are not America's
        return None
    text = re.sub(r"\b([ecmp])(?:astern|entral|ountain|acific) standard time", r"\1st", text)
    text = re.sub(r"(?:coordinated )?universal time", "utc", text)
    for hours, name, _, pair in _REGIONS:
        if _word(pair, text):
            return StatedZone(name, is_certain=False, other=offset_name(hours))
    if offset := _OFFSET.search(text):
        return StatedZone(offset[1])
    words = {word for word in re.findall("[a-z]{3,}", text) if word in (*ZONE_HOURS, "cst")}
    if len(words) != 1 or "local" in text:
        return None
    for hours, name, standard, _ in _REGIONS:
        if word := _word(standard, text):
            is_chinese = word == "cst" and re.search("[\u4e00-\u9fff]", text)
            return None if is_chinese else StatedZone(offset_name(hours), False, name, word.upper())
    word = words.pop()
    return StatedZone(offset_name(ZONE_HOURS[word]), not ZONE_HOURS[word], _OF_SUMMER.get(word))


def _word(pattern: str, text: str) -> str | None:
    match = re.search(rf"(?<![a-z])(?:{pattern})(?![a-z])", text)
    return match[0] if match else None
