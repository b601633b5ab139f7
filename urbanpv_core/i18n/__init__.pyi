from .formats import read_number as read_number
from .languages import (
    LANGUAGES as LANGUAGES,
    catalogue as catalogue,
    language_for as language_for,
    variant_for as variant_for,
)
from .messages import (
    Message as Message,
    from_stored as from_stored,
    message_of as message_of,
    to_stored as to_stored,
    with_texts_changed as with_texts_changed,
)
from .texts import Texts as Texts, rounded_money as rounded_money, significant as significant
