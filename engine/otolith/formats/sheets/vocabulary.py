"""What headings, titles and names say of a table, in English, Spanish and French."""

import re
from enum import Enum, auto
from itertools import pairwise

from otolith.formats.cells import FLEET_HEADINGS, tidy_name
from otolith.formats.sheets.axes import words
from otolith.formats.stock.tables import Unit


def _any(*alternatives: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(alternatives)})\b")


def says(pattern: re.Pattern[str], *labels: str) -> bool:
    return any(pattern.search(words(label)) for label in labels)


class Topic(Enum):
    """What a label is about. Its role then follows from the table's shape and from the other labels."""

    UNCERTAINTY = auto()
    OTHER = auto()  # known, and of no use to a model
    F_BEFORE_SPAWNING = auto()
    M_BEFORE_SPAWNING = auto()
    SELECTIVITY = auto()
    MATURITY = auto()
    FISHING_MORTALITY = auto()
    NATURAL_MORTALITY = auto()
    WEIGHT = auto()
    INDEX = auto()
    COMPOSITION = auto()
    CATCH = auto()
    EFFORT = auto()


_BEFORE = r"(?:before|antes|avant|pre)\b.*"
_WEIGHT = r"weights?|wts?|wgt|mass|pesos?|poids|masse"
_LENGTH = r"lengths?|tallas?|longitud|longueurs?|tailles?"
LANDINGS = _any(r"landings?|landed|desembarcos?|desembarques?|descargas?|debarquements?|lanum|laton|weland")
DISCARDS = _any(r"discards?|discarded|descartes?|rejets?|disnum|diston|wedis")
CAUGHT = _any(r"catch(?:es)?|caught|capturas?|captures?|prises?|yield|removals|caa|catage|canum|caton|weca")
PER_EFFORT = _any(r"[cl]pue|pue|per|por (?:hora|dia|lance|unidad)|par (?:heure|jour|trait|unite)|rates?")
SURVEY = _any(r"index(?:es)?|indices?|[cl]pue|pue|surveys?|campanas?|campagnes?|cruceros?|prospeccion|releves?")
LOG_SCALE = _any(r"sigma|log|ln")
DEVIATION = _any(r"s ?[ed]|std ?(?:err|dev)?|standard (?:error|deviation)|error (?:estandar|tipico)|ecart type")
# In order: 'survey selectivity' is a selectivity, and 'catch weights' are weights.
_TOPICS = {
    Topic.UNCERTAINTY: _any(
        r"cvs?|sigma|log s[ed]|^s[ed]|s[ed]$|s[ed] log|std ?(?:err|dev)|standard (?:error|deviation)",
        r"coef\w* (?:of|de) variaci?\w*|error (?:estandar|tipico)|ecart type",
    ),
    Topic.OTHER: _any(
        rf"^(?:mean )?(?:{_LENGTH})|(?:at|by|por|par|la) (?:{_LENGTH})|year ?class|cohorte?s?|clase anual",
        r"(?:stock|population) (?:numbers|size|n)|naa|residuals?|fitted|predicted|fraction landed|landed fraction",
    ),
    Topic.F_BEFORE_SPAWNING: _any(
        rf"(?:f|fishing(?: mortality)?|pesca|peche) {_BEFORE}|prop f|propf|f ?prop|harvest spwn"
    ),
    Topic.M_BEFORE_SPAWNING: _any(rf"(?:m|mortality|natural|naturelle) {_BEFORE}|prop ?m|m ?prop|m spwn"),
    Topic.SELECTIVITY: _any(r"selectivit(?:y|ies|es?)|selectividad(?:es)?|sel|selex|selection|vulnerability"),
    Topic.MATURITY: _any(r"maturit(?:y|ies|es?)|matures?|madurez|madur[oa]s|mat|matprop|ogive|o[gj]iva"),
    Topic.FISHING_MORTALITY: _any(
        r"fishing mortality|mortalidad (?:por pesca|pesquera)|mortalite par peche|^f at age|^harvest$"
    ),
    Topic.NATURAL_MORTALITY: _any(
        r"mortalit(?:y|ies|es?)|mortalidad|nat ?mor\w*|nat ?m|^[a-z]+ m$",
        r"^m(?: (?:at|by|per|por|par|a l|aux|wide|long|values?|vector|yr|year|table|data)\b.*)?$",
    ),
    Topic.WEIGHT: _any(_WEIGHT, r"waa|weca|^west$|weland|wedis|^w$"),
    Topic.INDEX: _any(
        SURVEY.pattern,
        r"abundance|abundancia|abondance|tuning|acoustic|acustic[oa]|acoustique|ibts|bts|bits|evhoe|idx",
        r"catch (?:rates?|per)|(?:capturas?|captures?|prises?) (?:por|par) unit?\w*|rendimientos?|rendements?",
        r"per (?:hour|tow|haul|day|\d+ hooks)|por (?:hora|lance|dia)|par (?:heure|trait|jour)",
    ),
    Topic.COMPOSITION: _any(r"compositions?|composicion(?:es)?|comps?|proportions? at age"),
    Topic.CATCH: _any(CAUGHT.pattern, LANDINGS.pattern, DISCARDS.pattern),
    Topic.EFFORT: _any(r"effort|esfuerzo"),
}
# What may follow 'low' or 'high' in the name of a confidence limit. 'High seas' and 'Lower Bay' are fisheries.
_OF_A_BOUND = r"\d+|bounds?|limits?|lim|c[il]|conf\w*|intervals?|est\w*|values?|index|cpue|ssb|biomass|catch|mean"
# In a short label, these make it something else. In a title they may be only a remark.
_ASIDE = _any(
    rf"^(?:lower|upper|low|high|lo|hi)(?: (?:{_OF_A_BOUND}))*$|^(?:lwr|upr|[lu]c[il])|(?:lower|upper|lwr|upr)$",
    r"^(?:f|z|id|iter|lf)$|fbar|mean f",
    r"tac|quota|cuota|price|precio|prix|fecundity|samples?|hauls|stations|muestras|echantillons|sex ratio|sop|depth",
    r"^(?:95 )?ci (?:95 )?(?:low|high|lo|hi|l|u|min|max)|^95 ci|^variance|^varianza|^q (?:2|97) 5$",
    r"cumulative|acumulad[oa]s?|cumule?e?s?|^(?:boats|vessels|barcos|buques|navires|tows|lances|trips|days at sea)$",
)
_MONEY = _any(r"eur|euros?|usd|gbp|dollars?")
_SHORT_NAMES = {
    "cn": "catch numbers",
    "cw": "catch weights",
    "sw": "stock weights",
    "lw": "landings weights",
    "dw": "discards weights",
    "mo": "maturity",
    "nm": "natural mortality",
    "pf": "F before spawning",
    "pm": "M before spawning",
}
_AND = re.compile(r"\b(?:and|y|et|with|con|avec)\b|&", re.IGNORECASE)

NUMBERS = _any(r"numbers?|nums?|nos|n|numeros?|nombres?|effectifs?|individu\w+|counts?|ejemplares")
TOTAL = _any(r"totals?|totale?s?|totaux|sum|suma|somme")
AT_AGE = _any(r"ages?|edad(?:es)?|caa|catage|canum|waa")
PLAIN_BIOMASS = _any(r"biomass[ae]?|biomasa")
BIOMASS = _any(PLAIN_BIOMASS.pattern, _WEIGHT)
SPAWNING = _any(r"ssb|spawn\w+|reproduct\w+|desov\w+|feconde|geniteurs|eggs?|huevos|oeufs|larva[el]")
RECRUITS = _any(r"recruit\w*|reclut\w+|recrue?\w*")
IN_STOCK = _any(r"stock|population|poblacion|west|start|jan\w*|inicio|debut|spawning|ssb")
IN_CATCH = _any(CAUGHT.pattern, LANDINGS.pattern, DISCARDS.pattern, r"mid|mitad|milieu|fishery")
PROPORTIONS = _any(r"proportions?|prop|proporcion(?:es)?|percent\w*|porcentajes?|pourcentages?")
STOCKS = _any(r"^(?:stocks?|species|spp?|especies?|especes?|scenario|escenario)(?: name| code| id)?$")
PART = _any(
    r"areas?|regions?|zon[ae]s?|quarter|trimestre|season|sexe?|sexo|gender|country|pais|pays|division|stock",
    STOCKS.pattern,
)
FLEET = _any(*FLEET_HEADINGS, r"fleets|gears|fishery|flotas|flott?illes?|flotte|artes?|engins?|metier|pesqueria")
BY_FLEET = _any(rf"(?:by|per|por|par) {FLEET.pattern}")
GEAR = _any(
    r"trawl\w*|long ?lines?|lines?|seine\w*|gill ?nets?|nets?|traps?|pots?|troll\w*|bait ?boats?|ll|ps|bb|recreational",
    r"commercial|artisanal|industrial|arrastre|palangre|cerco|enmalle|artesanal|chalut\w*|senne\w*|filets?|ligne",
)
NAME = _any(r"names?|nom|nombre|series?|qname")
QUANTITY = _any(r"^(?:variable|quantity|type|tipo|slot|measure|parameter|parametr[eo]|table|role|data type)$")
UNIT = _any(r"^(?:units?|unidad(?:es)?|unites?)$")
TIMING = _any(r"^(?:survey )?(?:timing|time of year|year fraction|fraction of(?: the)? year|epoca|momento|moment)\b.*")
MONTH = _any(r"^(?:month|mes|mois)$")
QUARTER = re.compile(r"\b(?:q|quarter|trimestre) ([1-4])\b")
UNKNOWN_UNITS = _any(r"lbs?|pounds|libras|livres|hundreds|cientos|centaines|billions?|milliards?")

_TONNES = r"t|mt|tm|tn|tonnes?|tons?|toneladas?"
_THOUSAND = r"thousands?|miles|mil|milliers?|1? ?000(?: s)?|10 3|103|1 e 3"
_MILLION = r"millions?|millones|1? ?000 000(?: s)?|10 6|106|1 e 6"
_UNITS = {
    Unit.THOUSAND_TONNES: _any(rf"kt|kilotonnes?|(?:{_THOUSAND})(?: of| de)? (?:{_TONNES})"),
    Unit.TONNES: _any(_TONNES, rf"(?:{_THOUSAND})(?: of| de)? kg"),
    Unit.KILOGRAMS: _any(r"kgs?|kilos?|kilogram\w*"),
    Unit.GRAMS: _any(r"g|gr|grams?|grammes?|gramos?"),
    Unit.MILLIONS: _any(_MILLION),
    Unit.THOUSANDS: _any(_THOUSAND),
    Unit.FISH: _any(r"individu\w+|ejemplares|(?:of|in|de|en) (?:fish|peces|poissons)|^fish$"),
    Unit.PERCENT: _any(r"percent\w*|per cent|pct|porcentajes?|pourcentages?"),
    Unit.PROPORTION: _any(r"proportions?|proporcion(?:es)?"),
}
_FILLER = _any(
    *(
        pattern.pattern
        for pattern in (CAUGHT, LANDINGS, DISCARDS, NUMBERS, AT_AGE, FLEET, PROPORTIONS, *_UNITS.values())
    ),
    *(_TOPICS[topic].pattern for topic in (Topic.UNCERTAINTY, Topic.SELECTIVITY, Topic.MATURITY, Topic.COMPOSITION)),
    _WEIGHT,
    r"values?|valor(?:es)?|valeurs?|data|datos|donnees|obs|observed|estimates?|mean|medi[oa]s?|moyens?|total\w*",
    r"index(?:es)?|indices?|biomass[ae]?|biomasa|reported|years?|anos?|annees?|wide|long|sheet|hoja|feuil(?:le)?",
    r"at|by|in|of|the|per|por|en|de|del|la|el|a|par|aux?|du|des|le|les|l|d",
)


def spelt_out(label: str) -> str:
    """A label that ends in one of the two-letter names of ICES's files, with its meaning."""
    meaning = _SHORT_NAMES.get(words(label).rpartition(" ")[2])
    return f"{label[:-2]}{meaning}" if meaning and label[-1].isalpha() else label


def without_bound(file_name: str) -> str:
    """'Upper' at the end of a heading marks a confidence limit. At the end of a file's name it does not."""
    return re.sub(r"(?i)[\W_](?:upper|lower)$", "", file_name)


def topic_of(label: str, *, by_age: bool) -> Topic | None:
    """A label such as 'Catch and survey data' is about no one thing. A weight that is not at age is a catch's."""
    if says(_MONEY, label) and len(words(label).split()) <= 3:
        return Topic.OTHER
    for text in (without_brackets(label), label):
        if len(words(text).split()) <= 3 and says(_ASIDE, text):
            return Topic.OTHER
        topics = [topic for part in _AND.split(text) if (topic := _first_topic(part, by_age))]
        main = {topic for topic in topics if topic not in (Topic.EFFORT, Topic.UNCERTAINTY)}
        if topics:
            return None if len(main) > 1 else next(iter(main), topics[0])
    return None


def _first_topic(label: str, by_age: bool) -> Topic | None:
    found = (topic for topic, pattern in _TOPICS.items() if says(pattern, label))
    return next((topic for topic in found if by_age or topic != Topic.WEIGHT), None)


def unit_in(label: str) -> Unit | None:
    if "%" in label:
        return Unit.PERCENT
    parts = [*re.findall(r"[(\[]([^)\]]*)", label), label]
    return next((unit for part in parts for unit, pattern in _UNITS.items() if says(pattern, part)), None)


def without_brackets(label: str) -> str:
    return " ".join(re.sub(r"\([^)]*\)|\[[^\]]*\]", " ", label).split()).strip(" :-_,")


def own_name(label: str) -> str:
    """What is left without the words that say what a table holds: 'Trawl catch (t)' gives 'Trawl'."""
    tokens = re.split(r"[\s_]+", without_brackets(label))
    is_filler = [not _FILLER.sub("", words(token)).strip() for token in tokens]
    for at, (before, token) in enumerate(pairwise(tokens)):
        if (token.isdigit() or (len(token) == 1 and token.isupper())) and (says(FLEET, before) or says(SURVEY, before)):
            is_filler[at : at + 2] = [False, False]  # 'Fleet A'
    kept = (token for token, filler in zip(tokens, is_filler, strict=True) if not filler)
    return tidy_name(" ".join(kept).strip(" :-,."))
