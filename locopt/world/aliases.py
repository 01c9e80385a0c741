"""English names and ISO codes that Natural Earth lacks, for regions that it has only in parts."""

ALIASES: dict[str, dict[str, tuple[str, ...]]] = {
    "BE": {
        "Brussels Capital Region": ("BE-BRU",),
        "Flemish Region": ("BE-VLG", "Flanders", "Vlaanderen"),
        "Walloon Region": ("BE-WAL", "Wallonia", "Wallonie"),
    },
    "ES": {
        "Andalucía": ("Andalusia",),
        "Canary Is.": ("Canary Islands", "Canarias"),
        "Castilla y León": ("Castile and León",),
        "Castilla-La Mancha": ("Castile-La Mancha",),
        "Cataluña": ("Catalonia", "Catalunya"),
        "Foral de Navarra": ("ES-NC",),
        "Islas Baleares": ("ES-IB",),
        "La Rioja": ("ES-RI",),
        "Murcia": ("ES-MC",),
        "País Vasco": ("Basque Country", "Euskadi"),
        "Valenciana": ("Valencian Community", "Comunidad Valenciana"),
    },
    "FR": {"Bretagne": ("Brittany",), "Corse": ("Corsica", "FR-20R"), "Normandie": ("Normandy",)},
    "GB": {
        "England": ("GB-ENG",),
        "Northern Ireland": ("GB-NIR",),
        "Scotland": ("GB-SCT",),
        "Wales": ("GB-WLS",),
    },
    "IT": {
        "Apulia": ("Puglia",),
        "Lombardia": ("Lombardy",),
        "Piemonte": ("Piedmont",),
        "Sardegna": ("Sardinia",),
        "Sicily": ("Sicilia",),
        "Toscana": ("Tuscany",),
    },
}
