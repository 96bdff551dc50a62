"""The roles of words that name no fact or parameter, and the uses of a figure."""

from enum import StrEnum, auto


class Cue(StrEnum):
    """What a word tells the parser. The lexicon's `cue` key holds these values."""

    # The grammar of a sentence.
    ARTICLE = auto()
    QUALIFIER = auto()
    NEGATION = auto()
    DENIAL = auto()
    QUALIFIED = auto()  # A word such as "segment", which follows a name.
    CONTINUOUS = auto()
    INCLUDING = auto()
    ONLY = auto()
    ALL = auto()
    LIMIT = auto()
    COUNT = auto()
    MOTIVE = auto()
    CONTRAST = auto()
    RESPECTIVELY = auto()
    SAME = auto()
    SAME_PARAMETER = auto()
    SAME_DUTIES = auto()
    UNNAMED_ROLE = auto()

    # What is done to a value.
    CHANGE = auto()
    UNCHANGED = auto()
    ALIGNED = auto()
    REPEAL = auto()
    EXCLUDED = auto()
    RESERVATION = auto()
    MODAL = auto()
    FORMER = auto()
    NEW = auto()

    # The parts of a document.
    OMISSION = auto()
    POINTER = auto()
    TABLE = auto()
    GLOSS = auto()  # The header of a column that only describes its rows.
    RULEBOOK = auto()
    GUIDE_TITLE = auto()
    OPERATOR = auto()
    PLATFORM = auto()
    ALL_MARKETS = auto()
    UP_DOWN = auto()
    RANGE = auto()
    CITED_PARAGRAPHS = auto()
    CITED_ITEMS = auto()
    LETTER_A = "letter a"
    LETTER_B = "letter b"
    LETTER_C = "letter c"

    # Dates.
    EFFECTIVE = auto()
    UNTIL = auto()
    SESSION = auto()
    TIME = auto()
    CLOSE = auto()
    DEADLINE = auto()
    TODAY = auto()
    TOMORROW = auto()
    TEMPORARY = auto()
    FIRST_DAY = auto()
    CONDITIONAL = auto()
    RESUMED = auto()
    LATER = auto()

    # Other Notices, and kinds of Notice.
    NOTICE = auto()
    MEASURE = auto()  # A noun for what a Notice does, such as "amendments".
    POSTPONED = auto()
    BROUGHT_FORWARD = auto()
    EXTENDED = auto()
    WITHDRAWN = auto()
    CORRECTED = auto()
    REPLACED = auto()
    CONFIRMED = auto()
    MOVING = auto()
    TRIAL = auto()
    PRODUCTION = auto()
    PROPOSAL = auto()
    FEE = auto()
    UNRELATED = auto()
    ADMISSION = auto()


class Aspect(StrEnum):
    """One half of a parameter's name, such as "orders" and "static price", or "maximum" and "countervalue"."""

    ORDER = auto()
    TRADE = auto()
    STATIC = auto()
    DYNAMIC = auto()
    MAXIMUM = auto()
    MINIMUM = auto()
    QUANTITY = auto()
    VALUE = auto()
    FEE = auto()


class Use(StrEnum):
    """What a figure turned out to be. The coverage report prints these words for figures that are not parameters."""

    VALUE = "value"
    CONDITION = "condition"
    LEFT_OVER = "left over"
    DATE = "date"
    TIME = "time of day"
    CITATION = "citation"
    NAME = "part of a name"
    FORMER = "former value"
    STRUCK = "struck out"
    DESCRIPTION = "description"
    CHOICE = "choices for a value set by instrument"
    BAND_LENGTH = "length of its band in words"
    FEE = "fee"
    # A term of the lexicon gives the reason.
    IGNORED = "ignored"
