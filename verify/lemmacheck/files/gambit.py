"""Gambit's strategic form, with payoffs or with outcomes, for two players whose payoffs have a constant sum."""

import re
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from lemmacheck.files.cells import exact, fault, shown
from lemmacheck.files.labels import Labels, Layout
from lemmacheck.files.sheets import JOINT, Row, Sheet
from lemmacheck.language.errors import InputError

_START = re.compile(r"\s*(NFG(?= +\d)|EFG(?= +\d)|#B?AGG\b)")
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[{}\n"]|[^\s,{}"]+', re.DOTALL)
_OTHERS = {"EFG": "a game in extensive form", "#AGG": "an action-graph game", "#BAGG": "a Bayesian action-graph game"}


class _Token(NamedTuple):
    text: str
    line: int


def is_gambit(text: str) -> bool:
    return bool(_START.match(text))


def read_gambit(path: Path, text: str) -> Layout:
    if (kind := text.split(maxsplit=1)[0]) in _OTHERS:
        raise InputError(f"{path}: is {_OTHERS[kind]}\n    In Gambit, export its strategic form as an .nfg file.")
    return _Parser(Sheet(path, " "), text).layout()


class _Parser:
    def __init__(self, sheet: Sheet, text: str) -> None:
        self.sheet, self.tokens, line = sheet, [], 1
        for token in _TOKEN.findall(text):
            if token != "\n":
                self.tokens.append(_Token(token, line))
            line += token.count("\n")
        self.tokens = [_Token("", self.tokens[-1].line), *reversed(self.tokens[3:])]  # the next one is the last

    def layout(self) -> Layout:
        self._strings()
        line = self.tokens[-1].line
        if len(players := self._group()) != 2:
            raise self.sheet.error(line, f"the game has {len(players)} player(s)", "Only games of two are solved.")
        (rows, row_labels), (columns, column_labels) = self._strategies()
        self._strings()
        pairs = self._outcomes(rows * columns) if self.tokens[-1].text == "{" else self._payoffs(rows * columns)
        self._check_sums(pairs, rows)
        # The first player's strategy changes fastest.
        payoffs = [Row(pairs[k][0].line, JOINT.join(own.text for own, _ in pairs[k::rows])) for k in range(rows)]
        return Layout(payoffs, row_labels, column_labels)

    def _strategies(self) -> list[tuple[int, Labels | None]]:
        self._take("{")
        found: list[tuple[int, Labels | None]] = []
        for _ in range(2):
            line = self.tokens[-1].line
            if self.tokens[-1].text == "{":
                labels = tuple(re.sub(r"\\(.)", r"\1", token.text.strip('"')) for token in self._group())
                found.append((len(labels), labels if all(labels) else None))
            else:
                found.append((self._whole(self.tokens.pop()), None))
            if not found[-1][0]:
                raise self._malformed(line, "a player has no strategies")
        self._take("}")
        return found

    def _payoffs(self, count: int) -> list[tuple[_Token, _Token]]:
        tokens = self._rest(2 * count, "payoffs")
        return list(zip(tokens[::2], tokens[1::2], strict=True))

    def _outcomes(self, count: int) -> list[tuple[_Token, _Token]]:
        zero = _Token("0", self._take("{").line)
        outcomes = [(zero, zero)]
        while (start := self.tokens[-1]).text == "{":
            if len(payoffs := [token for token in self._group() if not token.text.startswith('"')]) != 2:
                raise self._malformed(start.line, f"an outcome has {len(payoffs)} payoff(s), not 2")
            outcomes.append((payoffs[0], payoffs[1]))
        self._take("}")
        chosen = self._rest(count, "outcomes")
        if unknown := next((token for token in chosen if self._whole(token) >= len(outcomes)), None):
            raise self._malformed(unknown.line, f"there is no outcome {unknown.text}")
        return [outcomes[int(token.text)] for token in chosen]

    def _check_sums(self, pairs: Sequence[tuple[_Token, _Token]], rows: int) -> None:
        total = self._sum(pairs[0])
        for k, (own, other) in enumerate(pairs):
            is_opposite = not total and (other.text == f"-{own.text}" or own.text == f"-{other.text}")
            if not is_opposite and (here := self._sum((own, other))) != total:
                cell = f"row {k % rows + 1}, column {k // rows + 1}"
                cause = f"the game is not constant-sum: the payoffs add up to {here} in {cell}, and to {total} at first"
                raise self.sheet.error(own.line, cause, "Only zero-sum and constant-sum games are solved.")
        if total:
            self.sheet.note([pairs[0][0].line], f"the payoffs add up to {total}. The value is the first player's.")

    def _sum(self, pair: tuple[_Token, _Token]) -> Fraction:
        for player, token in enumerate(pair, 1):
            if found := fault(token.text, f"{player}"):
                raise self.sheet.error(token.line, found[0].replace(" in column ", ", a payoff of player "), found[1])
        return sum((Fraction(exact(token.text)) for token in pair), Fraction(0))

    def _rest(self, count: int, kind: str) -> list[_Token]:
        if len(rest := self.tokens[:0:-1]) != count:
            raise self._malformed(self.tokens[0].line, f"{count:,} {kind} are needed, and there are {len(rest):,}")
        return rest

    def _group(self) -> list[_Token]:
        self._take("{")
        group = []
        while self.tokens[-1].text not in ("{", "}", ""):
            group.append(self.tokens.pop())
        self._take("}")
        return group

    def _strings(self) -> None:
        while self.tokens[-1].text.startswith('"'):
            self.tokens.pop()

    def _whole(self, token: _Token) -> int:
        if not re.fullmatch(r"[0-9]{1,9}", token.text):
            raise self._malformed(token.line, f"a whole number is needed, not {shown(token.text)}")
        return int(token.text)

    def _take(self, text: str) -> _Token:
        if (token := self.tokens[-1]).text != text:
            raise self._malformed(
                token.line, f"`{text}` is needed, not {shown(token.text) if token.text else 'the end'}"
            )
        return self.tokens.pop()

    def _malformed(self, line: int, cause: str) -> InputError:
        return self.sheet.error(line, f"not a valid .nfg file: {cause}", "Save it again from Gambit.")
