"""Formulas `y ~ x | z`. formulaic parses them; nothing in them is run as Python code."""

from __future__ import annotations

import ast
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from pycimcc._base.columns import Column
from pycimcc._base.errors import InputError
from pycimcc._input.tables import Table
from pycimcc._input.vectors import read_vector

_SHAPE = 'Write it as "y ~ x | z1 + z2", with `backticks` around names that hold spaces or symbols.'
_OPERATORS: dict[type, np.ufunc] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
# Stands for "." while formulaic parses, because its own "." would repeat X in Z.
_REST = "\0rest"


class Term(NamedTuple):
    """A column name, or an expression such as `C(g)` or `np.log(a)`."""

    text: str
    is_expression: bool


def read_formula(formula: str, table: Table) -> tuple[tuple[Column, ...], ...]:
    """The columns of X, Y and Z. The left side is Y, and "." is every column not named."""
    sides = parse_formula(formula)
    used: set[str] = set()
    read = {
        term: _read_term(term, table, used) for side in sides for term in side if term.text != _REST
    }

    def columns(term: Term) -> list[Column]:
        if term.text != _REST:
            return [read[term]]
        return [table.column(label) for label in table.variables if str(label) not in used]

    return tuple(tuple(column for term in side for column in columns(term)) for side in sides)


@lru_cache(maxsize=1024)
def parse_formula(formula: str) -> tuple[tuple[Term, ...], ...]:
    """The terms of X, Y and Z."""
    from formulaic.errors import FormulaicError
    from formulaic.parser import DefaultFormulaParser
    from formulaic.parser.algos.tokenize import tokenize

    context = {"__formulaic_variables_available__": [_REST], "__formulaic_variables_used_lhs__": []}
    try:
        for token in tokenize(formula):
            _refuse_model_syntax(token, formula)
        parsed: Any = DefaultFormulaParser(include_intercept=False).get_terms(
            formula, context=context
        )
    except (FormulaicError, SyntaxError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"Cannot read the formula {formula!r}: {reason} {_SHAPE}") from None
    left, right = getattr(parsed, "lhs", None), getattr(parsed, "rhs", None)
    parts = right if isinstance(right, tuple) else (right, ())
    if left is None or isinstance(left, tuple) or len(parts) != 2:
        raise InputError(f"The formula {formula!r} must have one ~ and at most one |. {_SHAPE}")
    return _terms(parts[0]), _terms(left), _terms(parts[1])


def _refuse_model_syntax(token: Any, formula: str) -> None:
    """In a regression these remove terms or set the intercept. Here they would lose a column."""
    kind = token.kind.value if token.kind else None
    if kind == "operator" and "-" in token.token:
        raise InputError(
            f"The formula {formula!r} holds a minus sign. List the columns to use, write a "
            "difference as I(a - b), and put `backticks` around a name with a hyphen."
        )
    if kind == "value" and token.token != ".":
        raise InputError(
            f"The formula {formula!r} holds the constant {token.token}. If that is a column, put "
            "`backticks` around its name. To test without Z, leave out the |."
        )


def _terms(side: Any) -> tuple[Term, ...]:
    alone = [term.factors[0] for term in side if len(term.factors) == 1]
    for term in side:
        if any(factor not in alone for factor in term.factors):
            raise InputError(
                f"The interaction {str(term)!r} is ambiguous. Join the columns with +, which "
                "already allows for their interactions, or write their product as I(a * b)."
            )
    return tuple(Term(factor.expr, factor.eval_method.value == "python") for factor in alone)


def _read_term(term: Term, table: Table, used: set[str]) -> Column:
    """Read one term, and add the columns that it names to `used`."""
    if not term.is_expression or term.text in table:
        used.add(term.text)
        return table.column(term.text)
    quoted: dict[str, str] = {}

    def placeholder(match: re.Match[str]) -> str:
        name = f"_quoted_{len(quoted)}_"
        quoted[name] = match[1]
        return name

    def lookup(node: ast.expr, as_categories: bool = False) -> Column:
        label = quoted.get(ast.unparse(node), ast.unparse(node))
        used.add(label)
        return table.column(label, as_categories=as_categories)

    def evaluate(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number):
                return float(number)
            case ast.Name() | ast.Attribute() if (column := lookup(node)).kind == "numeric":
                return column.values
            case ast.Call(func=ast.Name(id="I"), args=[inner], keywords=[]):
                return evaluate(inner)
        function, arguments = _ufunc(node, term.text)
        values = np.broadcast_arrays(*map(evaluate, arguments))
        with np.errstate(all="ignore"):
            result = function(*values).astype(np.float64)
        missing = np.isnan(values).any(axis=0)
        if np.isnan(result[~missing]).any():
            raise InputError(
                f"The term {term.text!r} is undefined for some rows, as the logarithm of a "
                "negative number is. Use the column as it is, or remove those rows."
            )
        return np.where(missing, np.nan, result)

    tree = ast.parse(re.sub(r"`([^`]*)`", placeholder, term.text).strip(), mode="eval").body
    match tree:
        case ast.Call(func=ast.Name(id="C"), args=[inner], keywords=[]):
            if isinstance(inner, ast.Name | ast.Attribute):
                return lookup(inner, as_categories=True)
            return read_vector(np.atleast_1d(evaluate(inner)), term.text, as_categories=True)
    return read_vector(np.atleast_1d(evaluate(tree)), term.text)


def _ufunc(node: ast.expr, text: str) -> tuple[np.ufunc, list[ast.expr]]:
    """The elementwise NumPy function that `node` applies, and its arguments."""
    function: object = None
    arguments: list[ast.expr] = []
    match node:
        case ast.BinOp(left=left, op=operator, right=right):
            function, arguments = _OPERATORS.get(type(operator)), [left, right]
        case ast.Compare(left=left, ops=[comparison], comparators=[right]):
            function, arguments = _OPERATORS.get(type(comparison)), [left, right]
        case ast.UnaryOp(op=sign, operand=operand):
            function, arguments = _OPERATORS.get(type(sign)), [operand]
        case ast.Call(func=name, args=arguments, keywords=[]):
            function = vars(np).get(re.sub(r"^(np|numpy)\.", "", ast.unparse(name)))
    if isinstance(function, np.ufunc) and function.nin == len(arguments) and function.nout == 1:
        return function, arguments
    raise InputError(
        f"The term {text!r} is not supported. A term is a column, C(column), or arithmetic on "
        "numeric columns such as np.log(a) or I(a - b). Compute anything else as a new column, "
        "and put `backticks` around a name that holds brackets."
    )
