"""JSON and Python literals, by the grammar of Unsnarl's reader. Nothing in a cell is ever run."""

import re
from collections.abc import Callable
from typing import Any

from pyspark.sql import Column
from pyspark.sql import functions as F
from pyspark.sql import types as T

TOKEN = re.compile(
    r"""[ \t\r\n]*(?:(?P<prefix>[uUbBrR]|br|rb)?(?P<string>'''(?:[^\\]|\\.)*?'''|\"\"\"(?:[^\\]|\\.)*?\"\"\"|"""
    r"""'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*")|(?P<number>[-+.0-9][-+.0-9a-zA-Z]*)|"""
    r"""(?P<word>[\w.<>]+\(?)|(?P<sign>.)|\Z)""",
    re.ASCII | re.DOTALL,
)


def unescaped(text: str) -> str:
    def meant(escape: re.Match[str]) -> str:
        own = escape[1]
        if own in ("x", "u", "U", "N{"):
            raise SyntaxError(text)
        if own[0] in "xuU01234567":
            return chr(int(own, 8) if own.isdigit() else int(own[1:], 16))
        return dict(zip("abtnvfr\\'\"/\n", [*"\a\b\t\n\v\f\r\\'\"/", ""], strict=True)).get(own, escape[0])

    try:
        codes = re.sub(
            r"(?ais)\\((?-i:x)[\da-f]{2}|(?-i:U)[\da-f]{8}|(?-i:u)[\da-f]{4}|[0-7]{1,3}|(?-i:N)\{|.)", meant, text
        )
        return codes.encode("utf-16", "surrogatepass").decode("utf-16")
    except (ValueError, OverflowError) as error:
        raise SyntaxError(text) from error


def literal_number(text: str) -> Any:
    """One that no number type keeps whole stays text."""
    if re.fullmatch(r"[-+]?[iI]nf(inity)?", text):
        return float(text)
    if text in ("nan", "NaN"):
        return None
    if not (parts := re.fullmatch(r"[-+]?(?=\.?[0-9])([0-9]*)(\.[0-9]*)?(?:[eE]([-+]?[0-9]{1,4}))?", text)):
        raise SyntaxError(text)
    if re.match(r"[-+]?0[0-9]|\+[0-9]{7,}\Z", text):
        return text
    if parts[2] is None and parts[3] is None:
        return int(text) if len(text) < 30 and -(2**63) <= int(text) < 2**63 else text
    value, fraction = float(text), (parts[2] or ".")[1:]
    figures = (parts[1] + fraction).strip("0")
    if not figures:
        return value
    spellings = (re.sub(r"e.*|\D", "", own).strip("0") for own in (repr(value), f"{value:.{len(figures) - 1}e}"))
    is_measurement = len(figures) <= 20 and len(fraction) - int(parts[3] or 0) >= 11 and abs(value) > 2.3e-308
    return value if is_measurement or figures in spellings else text


class Literal:
    """Each value is a pair: what it means, and its text. A list means a list of such, and a dict a tuple of pairs."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def peek(self) -> re.Match[str]:
        token = TOKEN.match(self.text, self.at)
        assert token, "the pattern matches anything"
        return token

    def skip(self, signs: str) -> str:
        token = self.peek()
        if token["sign"] is None or token["sign"] not in signs:
            return ""
        self.at = token.end()
        return str(token["sign"])

    def whole(self) -> tuple[Any, str]:
        value = self.value(0)
        if self.at != len(self.text) or not isinstance(value[0], (list, tuple)):
            raise SyntaxError(self.text)
        return value

    def value(self, depth: int) -> tuple[Any, str]:
        token = self.peek()
        self.at, kind = token.end(), token.lastgroup or ""
        if not kind or depth > 32:
            raise SyntaxError(self.text)
        own, start = token[kind], token.start(kind)
        if kind == "string":
            content = own[3:-3] if own[:3] in ("'''", '"""') else own[1:-1]
            content = unescaped(content) if "\\" in content and "r" not in (token["prefix"] or "").lower() else content
            return content, content
        if kind == "number":
            return literal_number(own.removesuffix("L")), own.removesuffix("L")
        if own in ("[", "{", "("):
            return self.items("]})"["[{(".index(own)], depth), self.text[start : self.at]
        if own.endswith("("):
            return self.call(own[:-1], start, depth)
        words = {"None null nan NaN np.nan NaT <NA>": None, "True true np.True_": True, "False false np.False_": False}
        for spellings, meant in (words | {"inf Infinity": float("inf")}).items():
            if own in spellings.split():
                return meant, own
        raise SyntaxError(self.text)

    def items(self, close: str, depth: int) -> Any:
        items: list[Any] = []
        is_dict, separators = close == "}", ""
        while not self.skip(close):
            item: Any = self.value(depth + 1)
            # Braces hold a set if no colon follows their first item.
            if is_dict and self.skip(":"):
                item = (item[1], self.value(depth + 1))
            elif is_dict and items:
                raise SyntaxError(self.text)
            else:
                is_dict = False
            items.append(item)
            if separator := self.skip(",;"):
                separators += separator
                is_sound = separator == separators[0] and len(separators) == len(items)
            else:
                # NumPy prints arrays with spaces alone between the items.
                is_spaced = close == "]" and not separators and self.text[self.at : self.at + 1].isspace()
                is_sound = is_spaced or self.peek()["sign"] == close
            if not is_sound:
                raise SyntaxError(self.text)
        if close == ")" and len(items) == 1 and not separators:
            raise SyntaxError(self.text)
        return tuple(items) if is_dict else items

    def call(self, name: str, start: int, depth: int) -> tuple[Any, str]:
        wrappers = r"(np|numpy)\..*|array|Decimal|frozenset|set|list|tuple|Timestamp|ObjectId|UUID|(Posix|Windows)Path|tensor|float|int"
        if name.startswith("datetime."):
            self.close_call()
            return self.text[start : self.at], self.text[start : self.at]
        if name in ("set", "frozenset", "list", "tuple") and self.skip(")"):
            return [], self.text[start : self.at]
        if not re.fullmatch(wrappers, name) or (name == "list" and self.peek()["sign"] not in ("[", "(", "{")):
            raise SyntaxError(self.text)
        value, text = self.value(depth + 1)
        if name in ("Decimal", "float", "int") and isinstance(value, str):
            try:
                value = literal_number(text)
            except SyntaxError:
                value = text
        # Only named arguments, such as a dtype, may follow: another value would be lost.
        if not re.compile(r"\s*(\)|,\s*[a-z])").match(self.text, self.at):
            raise SyntaxError(self.text)
        self.close_call()
        return value, text

    def close_call(self) -> None:
        depth = 1
        for bracket in re.compile(r"[()]").finditer(self.text, self.at):
            depth += 1 if bracket[0] == "(" else -1
            if depth == 0:
                self.at = bracket.end()
                return
        raise SyntaxError(self.text)


def fitted(node: tuple[Any, str], wanted: T.DataType) -> Any:
    value, text = node
    if value is None:
        return None
    if isinstance(wanted, T.StringType):
        return text
    if isinstance(wanted, T.ArrayType):
        items = wanted.elementType
        if isinstance(value, list):
            return [fitted(item, items) for item in value]
        if isinstance(value, tuple) and isinstance(items, T.StructType) and items.names == ["key", "value"]:
            return [(key, fitted(item, items["value"].dataType)) for key, item in value]
    if isinstance(wanted, T.StructType) and isinstance(value, tuple):
        found = dict(value)
        if unknown := found.keys() - wanted.names:
            raise ValueError(f"A dict has the key {min(unknown)}. Export the job again from a file that has it: {text}")
        return tuple(fitted(found[own.name], own.dataType) if own.name in found else None for own in wanted)
    if isinstance(wanted, T.DoubleType) and type(value) is int and abs(value) <= 2**53:
        return float(value)
    if {bool: T.BooleanType, int: T.LongType, float: T.DoubleType}.get(type(value)) is type(wanted):
        return value
    raise ValueError(f"A value is no {wanted.simpleString()}. Export the job again from a file that has it: {text}")


def literal(kind: str) -> Callable[[Column], Column]:
    """What does not parse is null. A sound literal with other keys or types, or of another language, fails the job."""
    schema = T.DataType.fromDDL(kind)
    foreign = r"""(?s)"[\[{].*[\]}]"|\{(?!')(?:[^\s:="]|"[^"]*"|://|(?<=\d):)*\}|.*\b(c|list|Row|character|integer|numeric|logical)\(.*\).*"""

    def parse(text: str | None) -> Any:
        if text is None:
            return None
        try:
            return fitted(Literal(text).whole(), schema)
        except SyntaxError:
            if re.fullmatch(foreign, text):
                raise ValueError(f"A list is spelled as neither JSON nor Python has it: {text}") from None
            return None

    return lambda text: F.udf(parse, schema, useArrow=False)(text)
