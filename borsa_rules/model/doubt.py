"""Something in a document that might change a rule, and that the parser could not account for."""

from dataclasses import dataclass
from datetime import date

from borsa_rules.model.finding import Code
from borsa_rules.model.jsonfile import StoredByField
from borsa_rules.model.source import Source
from borsa_rules.model.statement import Statement


@dataclass(frozen=True, slots=True)
class Doubt(StoredByField):
    """A figure, a struck or inserted text, a date or a picture. One is enough to withhold its part of the document."""

    omits_defaults = True

    code: Code
    source: Source
    # The words that stopped the parser.
    words: tuple[str, ...] = ()
    # The phrases that a person could teach, as printed: short labels, and stretches of unknown words.
    phrases: tuple[str, ...] = ()
    # The markets that it could affect. If this is empty, it could affect the whole document.
    markets: tuple[str, ...] = ()
    # The parameters that it could give.
    parameters: tuple[str, ...] = ()
    # The instruments that it is about, if it is about named instruments alone.
    isins: tuple[str, ...] = ()
    # Each value that the live figure and the struck one could be, as `Outcome.key` writes it.
    new: tuple[str, ...] = ()
    old: tuple[str, ...] = ()
    # The earliest day on which it could apply, and the last day where it states one.
    since: date | None = None
    until: date | None = None
    # The number of the table or paragraph that contains it.
    block: int = 0
    # The parser's guess: the statements that result if `words` are ignored. The parser alone cannot publish them.
    reading: tuple[Statement, ...] = ()

    @classmethod
    def about(cls, statement: Statement, code: Code) -> "Doubt":
        """Return a doubt that has the source, market, parameter, value and dates of a statement."""
        return cls(
            code,
            statement.sources[0],
            markets=(statement.market,),
            parameters=(statement.parameter,),
            isins=statement.isins,
            new=(statement.outcome.key,),
            since=statement.effective,
            until=statement.until,
            block=statement.block,
        )
