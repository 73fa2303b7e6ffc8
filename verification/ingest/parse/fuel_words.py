"""What a header or a cell says about fuel: `M/E MF380 cons. (kg)`, `VLSFO (RMD 80)`."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from aisfuel.schemas.fuels import FUELS, OTHER_FUELS, Fuel
from aisfuel.verification.ingest.parse.headers import key, keyed
from aisfuel.verification.ingest.parse.vocabulary import FuelName, fuel_names, words

_LONGEST_TEXT = 160
_MAX_LFO_CST = 80  # ISO 8217 grade RMD 80, the heaviest that counts as light fuel oil
# What Appendix IX and delivery notes print beside a name: a Cf, sulphur, a standard.
_CF = re.compile(r"\(?\bC_?f\b[ :=]*(\d[.,]\d+)?[ .…]*\)?", re.IGNORECASE)
_SULPHUR = re.compile(
    r"(?:\b(?:S|sul(?:ph|f)ur) ?)?(?:max\.? ?|[<>≤]=? ?)?(?<![\d.,])([0-3](?:[.,]\d+)?) ?%"
    r"(?: ?(?:m/m|S|sul(?:ph|f)ur|max)\b)*",
    re.IGNORECASE,
)
# A footnote's mark, and a prefix that may or may not apply, as in `(ULS)FO`.
_ASIDE = re.compile(r"ISO ?8217(:\d{4})?|(?<=\)) ?\d\d?$|\([A-Z]+S\)(?=[A-Z])")
_SUPERSCRIPT = re.compile(r"(?<![mM])[⁰¹²³⁴-⁹]+⁾?")
_BIO = r"(?:bio ?(?:fuel|diesel|blend|share|content)?|FAME|HVO|UCOME)"
_BLEND = re.compile(
    rf"(\d{{1,3}})(?:[.,]\d+)? ?% ?{_BIO}|{_BIO}\W*(\d{{1,3}}) ?%|(?<![a-z])B-?(\d{{1,3}})(?!\d)",
    re.IGNORECASE,
)
_PROPULSION = re.compile(r"\bPROP\b")  # a noon report's main engine, apart from manoeuvring
_OTHER_FUELS = keyed(
    {
        "ammonia": "NH3|암모니아",
        "hydrogen": "LH2|수소",
        "fame": "B100|biodiesel|UCOME|바이오디젤|生物柴油",
        "hvo": "",
        "bio_lng": "LBG|biomethane",
    }
)
# DNV's OVD writes methanol, ethanol and other fuel as one letter.
_OVD_LETTER = re.compile(r"(?<=consumption[_ ])[MEO](?=$|[_ ]type$)|^O(?=[_ ]ROB)", re.IGNORECASE)
_LETTERS = {"m": "methanol", "e": "ethanol", "o": "other"}
_TOKEN = re.compile(r"[A-Z]?[a-z]+\d*|[A-Z]+(?![a-z])\d*|\d+|[^\W\da-zA-Z_]+")

Word = tuple[str, str]
"""A word's group in `fuel_words.toml`, or `name` or `index`, and its meaning."""


@dataclass(frozen=True)
class Phrase:
    """A text, taken apart."""

    words: tuple[Word, ...]
    whole: bool
    """Every word of the text is known."""
    fuel: FuelName | None
    cf: float | None
    label: str = ""
    """The fuel's name, as in `VLSFO` or `B30 HFO`."""

    @property
    def share(self) -> str:
        """`Ballast sea passage` is ballast, and `Not under way, in port` is the port's."""
        shares = self.all("share")
        return next((s for s in shares if s not in ("sea", "stopped")), self.one("share"))

    def all(self, group: str) -> list[str]:
        return [meaning for own, meaning in self.words if own == group]

    def one(self, group: str) -> str:
        return next(iter(self.all(group)), "")


class Lexicon:
    """The packaged words, with the user's own names for fuels."""

    def __init__(self, own: Mapping[str, str]) -> None:
        self.names = fuel_names(own)
        self.words: dict[str, Word] = {str(n): ("index", str(n)) for n in range(1, 10)}
        for group, meanings in words("fuel_words").items():
            spelt = {key(w): m for m, joined in meanings.items() for w in joined.split("|")}
            self.words |= {word: (group, meaning) for word, meaning in spelt.items()}
        self.words |= {name: ("name", name) for name in self.names}
        self.parse = lru_cache(maxsize=1 << 12)(self._parse)

    def _parse(self, text: str) -> Phrase:
        text = unicodedata.normalize("NFKC", _SUPERSCRIPT.sub(" ", text[:_LONGEST_TEXT]))
        stated = _CF.search(text)
        cf = float(stated[1].replace(",", ".")) if stated and stated[1] else None
        blend = sulphur = None
        if key(text) not in self.names:
            text = _OVD_LETTER.sub(lambda letter: _LETTERS[letter[0].lower()], text)
            text = _ASIDE.sub(" ", _PROPULSION.sub("ME at sea", text))
            text = _CF.sub(" ", text) if stated and (cf is not None or "(" in text) else text
            if (blend := _BLEND.search(text)) and key(blend[0]) not in self.names:
                text = _BLEND.sub(" blend ", text)
            sulphur = _SULPHUR.search(text)
            text = _SULPHUR.sub(" ", text)
        found = None if re.search(r"[%$€]", text) else self._split(key(text))
        whole = bool(found)
        if not found:
            found = [word for token in _TOKEN.findall(text) for word in self._within(key(token))]
        percent = f"B{int(next(filter(None, blend.groups())))}" if blend else ""
        grades = (percent, sulphur and f"{float(sulphur[1].replace(',', '.'))}%")
        found += [("grade", grade) for grade in grades if grade]
        names = [meaning for group, meaning in found if group == "name"]
        if len(names) > 1 and self.names[names[0]] == FuelName("other"):
            # `other_hfo_t` is a consumer's part; `Other (B30)` is a fuel.
            second = self.names[names[1]]
            if second.fuel != "other" or not second.in_doubt:
                found[found.index(("name", names.pop(0)))] = ("consumer", "other")
        elif len(names) > 1 and self.names[names[-1]] == FuelName("other"):
            found[found.index(("name", names.pop()))] = ("consumer", "other")
        label = " ".join(percent if n == "blend" and percent else _spelt(n) for n in names)
        label = " ".join(sorted(label.split(), key=lambda word: word != percent))
        fuel = self._agreed(names)
        if names == ["fo"] and ("grade", "ultra_low") in found:
            fuel = self.names["ulsfo"]
        return Phrase(tuple(found), whole, fuel, cf, label)

    def _split(self, text: str) -> list[Word] | None:
        """`text` as the fewest known words, if it is made of nothing else."""
        best: dict[int, list[Word]] = {0: []}
        for end in range(1, len(text) + 1):
            ways = [
                [*before, word]
                for start, before in best.items()
                if (word := self.words.get(text[start:end]))
            ]
            if ways:
                best[end] = min(ways, key=len)
        return best.get(len(text))

    def _within(self, token: str) -> list[Word]:
        if token.isascii():
            return [word] if (word := self.words.get(token)) else []
        return [word for spelt, word in self.words.items() if len(spelt) > 1 and spelt in token]

    def _agreed(self, names: list[str]) -> FuelName | None:
        """A grade beside a sulphur class decides; a blend is other fuel; two fuels are neither."""
        fuels = {self.names[name] for name in names}
        blends = {fuel for fuel in fuels if fuel == FuelName("other", in_doubt=True)}
        fuels = blends or {fuel for fuel in fuels if not fuel.in_doubt} or fuels
        if len(fuels) > 1:
            return FuelName("", in_doubt=True)
        return fuels.pop() if fuels else None

    def fuel(self, text: str, grade: str = "", viscosity_cst: float = 0) -> FuelName:
        """The fuel that a cell names. Raises ValueError, with the remedy, if it does not."""
        phrase = self.parse(text)
        found = phrase.fuel if phrase.whole else None
        if found is None or (found.in_doubt and found.fuel != "other"):
            graded = self.parse(grade)
            if graded.whole and graded.fuel and not graded.fuel.in_doubt:
                return graded.fuel
            if found and viscosity_cst > 0 and "lpg" not in key(text):
                if viscosity_cst > _MAX_LFO_CST:
                    return FuelName("hfo")
                return FuelName("lfo", in_doubt=not found.fuel)
        if found and found.fuel:
            return found
        raise ValueError(name_the_fuel(text, "may be one of several fuels" if found else ""))

    def consumer(self, text: str) -> str:
        """The consumer that a cell names; empty for the whole ship."""
        phrase = self.parse(text)
        if phrase.whole and phrase.fuel == FuelName("other"):
            return "other"
        if phrase.whole and phrase.share and not phrase.all("consumer"):
            return ""
        if phrase.whole and len(set(phrase.all("consumer"))) == 1:
            return phrase.one("consumer")
        if key(text) in _whole_ship():
            return ""
        raise ValueError("is none of main, aux, boiler, other and total")


def _spelt(name: str) -> str:
    """A name's key as people write it."""
    other = OTHER_FUELS.get(_OTHER_FUELS.get(name, ""))
    return other.name if other else name.upper()


def other_fuel_named(name: str) -> Fuel | None:
    """The properties of a fuel that Appendix IX does not list, if its name fixes them."""
    names = [word for word in lexicon({}).parse(name).all("name") if word not in ("other", "bio")]
    return OTHER_FUELS.get(_OTHER_FUELS.get(names[0], "")) if len(names) == 1 else None


def name_the_fuel(name: str, problem: str = "") -> str:
    return (
        f'{problem or "is no known fuel"}; set `fuels = {{ "{name[:40]}" = "..." }}` under [input] '
        f"in aisfuel.toml to one of {', '.join(FUELS)}"
    )


@cache
def _whole_ship() -> dict[str, str]:
    return keyed({"total": "all|all consumers|ship|whole ship|합계|전체"})


def lexicon(own: Mapping[str, str]) -> Lexicon:
    return _lexicon(tuple(own.items()))


@cache
def _lexicon(own: tuple[tuple[str, str], ...]) -> Lexicon:
    return Lexicon(dict(own))
