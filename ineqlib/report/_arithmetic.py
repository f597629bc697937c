"""Arithmetic as papers write it, such as `3G p^2 + log(1 - p)`. It is parsed and computed, and never run as code."""

import ast
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import special

_FUNCTIONS: dict[str, Callable[[Any], Any]] = {
    "abs": np.abs,
    "atan": np.arctan,
    "cos": np.cos,
    "erf": special.erf,
    "erfc": special.erfc,
    "erfcinv": special.erfcinv,
    "exp": np.exp,
    "gamma": special.gamma,
    "log": np.log,
    "sin": np.sin,
    "sqrt": np.sqrt,
    "tan": np.tan,
}
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_SIGNS = {"^": "**", "−": "-", "×": "*", "·": "*"}
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|[-+*/^()−×·])|(?P<other>\S)"
)
_LONGEST = 1000


def evaluate(expression: str, values: Mapping[str, Any]) -> Any:
    """The value of an expression in the symbols of `values`. Terms side by side are multiplied."""
    if len(expression) > _LONGEST:
        raise ValueError(f"a formula may have {_LONGEST} characters, and {expression[:40]}... has more")
    source, operands = _spelt_for_the_parser(expression, {"pi": np.pi} | dict(values))
    try:
        with np.errstate(all="ignore"):
            return _compute(ast.parse(source, mode="eval").body, operands)
    except (SyntaxError, RecursionError):
        raise ValueError(f"{expression} is not arithmetic") from None


def _spelt_for_the_parser(expression: str, values: Mapping[str, Any]) -> tuple[str, dict[str, Any]]:
    """The expression with every product written out, and with a name of ours for each number and symbol."""
    words: list[str] = []
    operands: dict[str, Any] = {}
    for token in _TOKEN.finditer(expression):
        text = token[0]
        if token["other"]:
            raise ValueError(f"{expression} is not arithmetic: it has {text!r}")
        if token["sign"]:
            word = _SIGNS.get(text, text)
        elif token["number"] or text in values:
            word = f"x{len(operands)}"
            operands[word] = np.asarray(float(text) if token["number"] else values[text], dtype=float)
        elif text in _FUNCTIONS:
            word = text
        else:
            raise ValueError(f"nothing was computed for {text} in {expression}")
        ends_a_term = bool(words) and (words[-1] == ")" or words[-1] in operands)
        if ends_a_term and (word == "(" or word.isidentifier()):
            words.append("*")
        words.append(word)
    return " ".join(words), operands


def _compute(node: ast.expr, operands: Mapping[str, Any]) -> Any:
    match node:
        case ast.Name(name) if name in operands:
            return operands[name]
        case ast.UnaryOp(ast.USub(), inner):
            return -_compute(inner, operands)
        case ast.UnaryOp(ast.UAdd(), inner):
            return _compute(inner, operands)
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return _OPERATORS[type(operator)](_compute(left, operands), _compute(right, operands))
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_compute(argument, operands))
    raise SyntaxError
