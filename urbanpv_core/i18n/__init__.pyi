from .texts import LANGUAGES as LANGUAGES
from .texts import Texts as Texts
from .texts import catalogue as catalogue
from .texts import language_for as language_for
from .texts import significant as significant
from .texts import typed_number as typed_number
