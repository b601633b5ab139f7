from .file import read_site as read_site
from .file import site_from_json as site_from_json
from .file import site_to_json as site_to_json
from .model import Site as Site
from .prices import usual_prices as usual_prices
from .words import site_in_words as site_in_words
