"""The usual words of headers and sheet titles, in English, German, French and Spanish."""

# The names of each role. A name after a semicolon yields to those before it, and one in another
# language to an English one of its tier. Links such as "de" and "la" may be left out of a header.
_PRODUCTS = "part, product, item, article, sku, material number, material no"
_OTHER_PRODUCTS = "Artikel, Teil, Produkt, Erzeugnis, produit, pièce, producto, pieza, artículo"
ENGLISH = {
    "job": "job, jobs; work order, wo, production order, shop order; order; routing; "
    "part, product, item, lot, batch; article, sku, material number, material no; "
    "manufacturing order, prod order",
    "operation": "operation, op, oper, task; activity, process",
    "order": "sequence, seq, step, position, pos, operation order, operation sequence, op seq, "
    "oper seq, task order, task sequence, step order, sequence order, "
    "operation seq, task seq, op sequence, op order, opr seq; order",
    "machine": "machine, machines, usable machines, eligible machines, allowed machines, "
    "possible machines, work center, work centre, work ctr, workstation; "
    "resource, station, equipment; required machine",
    "alternatives": "alternatives, alternative, alternative machine, alternative machines, "
    "alternate machine, alternate machines, alt machine, alt machines, other machines",
    "operator": "operator, operators",
    "duration": "duration, dur, processing time, process time, proc time, processing, run time, "
    "task time, operation time, op time, task duration, operation duration, machining time; "
    "time, times, machine time, work time, estimated time, est time, estimated duration, "
    "est duration, planned time, planned duration; "
    "durations, processing times, job duration, standard time, std time, production time, pj, "
    "pt, burst time, execution time, service time, job time, job processing time, "
    "required time",
    "setup": "setup, setup time, setup duration, changeover, changeover time; setups, "
    "setup times, machine setup, machine setup time, preparation time, prep time, make ready, "
    "make ready time, set time",
    "teardown": "teardown, teardown time, teardown duration",
    "quantity": "quantity, qty, order quantity, order qty, job quantity, job qty; pieces, pcs, "
    "number of pieces, no of pieces, number of parts, planned quantity, planned qty, qty ordered, "
    "quantity ordered, qty required, required quantity, num parts, num pieces; "
    "lot size, batch size, order size, "
    "batch qty, batch quantity, lot qty, lot quantity; units, demand",
    "product": f"routing, {_PRODUCTS}",
    "route": "route, routing, phases, steps, operations",
    "release": "release, release date, release time, released, earliest start, ready, ready time, "
    "ready date, arrival, arrival time, arrival date, available from, not before; "
    "material available, available at, rj",
    "due": "due, due date, due time, due by; delivery date, promised date; dj",
    "deadline": "deadline, hard deadline, latest end, latest finish",
    "weight": "weight, job weight, tardiness weight; priority, priority weight; wj",
    "family": "family, setup family, product family, part family, setup group, setup class",
    "from": "from, from family, family before, before, previous, previous family",
    "to": "to, to family, family after, after, next, next family",
    "start": "start, start time, start date, begin, down from; from",
    "end": "end, end time, end date, finish, until, down until; to",
}
OTHER_LANGUAGES = {
    "job": "travail, trabajo; Fertigungsauftrag, Produktionsauftrag, Arbeitsauftrag, FA, "
    "ordre de fabrication, ordre de travail, OF, orden de fabricación, orden de trabajo, "
    "orden de producción, OT; Auftrag, Aufträge, commande, ordre, pedido, orden; "
    f"Arbeitsplan, gamme; {_OTHER_PRODUCTS}, Los, lote",
    "operation": "Arbeitsgang, Vorgang, Arbeitsvorgang, AG, AVO, tâche, operación, tarea; "
    "Aufgabe, Tätigkeit, Prozess, activité, actividad, proceso",
    "order": "Folge, Reihenfolge, Schritt, Arbeitsschritt, Arbeitsfolge, Vorgangsfolge, étape, "
    "rang, secuencia, paso, etapa, posición; ordre, orden, fase",
    "machine": "Maschine, Maschinen, Arbeitsplatz, poste de charge, poste de travail, "
    "centre de charge, centre de travail, máquina, máquinas, centro de trabajo, "
    "puesto de trabajo; Platz, Anlage, Ressource, Betriebsmittel, Arbeitsstation, poste, "
    "équipement, puesto, recurso, estación, equipo",
    "alternatives": "Alternativen, Alternativmaschine, Alternativmaschinen, Ausweichmaschine, "
    "Ausweichmaschinen, machine alternative, machines alternatives, alternativa, alternativas, "
    "máquina alternativa, máquinas alternativas",
    "operator": "Bediener, Werker, opérateur, opérateurs, operario, operarios, operador",
    "duration": "Dauer, Bearbeitungszeit, Bearbeitungsdauer, Prozesszeit, Laufzeit, "
    "Fertigungszeit, Vorgangsdauer, durée, durée opératoire, durée de traitement, "
    "durée d'opération, durée d'usinage, temps opératoire, temps de traitement, temps d'usinage, "
    "temps d'opération, temps d'exécution, temps de fabrication, duración, tiempo de proceso, "
    "tiempo de procesamiento, tiempo de procesado, tiempo de operación, tiempo de ejecución, "
    "tiempo de mecanizado, tiempo de fabricación; Zeit, Zeiten, Maschinenzeit, Vorgabezeit, "
    "Planzeit, Sollzeit, Bearbeitung, temps, temps machine, temps alloué, temps prévu, tiempo, "
    "tiempos, tiempo de máquina, tiempo estimado",
    "setup": "Rüstzeit, Rüsten, Rüst, Rüstdauer, Umrüstzeit, Einrichtzeit, tr, réglage, "
    "temps de réglage, durée de réglage, temps de préparation, temps de changement, "
    "changement de série, temps de changement de série, temps de setup, preparación, "
    "tiempo de preparación, tiempo de cambio, tiempo de ajuste, tiempo de setup",
    "teardown": "Abrüstzeit, Abrüsten, temps de démontage, tiempo de desmontaje",
    "quantity": "Menge, Auftragsmenge, Stückzahl, quantité, qté, cantidad, cant; Anzahl, Stück, "
    "Stk, Sollmenge, Planmenge, Bestellmenge, pièces, nombre de pièces, nb pièces, piezas, "
    "número de piezas; Losgröße, taille de lot, tamaño de lote; unités, unidades",
    "product": f"Arbeitsplan, gamme, {_OTHER_PRODUCTS}",
    "route": "Arbeitsgänge, gamme, ruta, operaciones",
    "release": "Freigabe, Freigabedatum, Freigabetermin, frühester Start, frühester Beginn, "
    "verfügbar ab, Ankunft, Ankunftszeit, disponibilité, date de disponibilité, "
    "début au plus tôt, date de début au plus tôt, date de lancement, arrivée, date d'arrivée, "
    "liberación, fecha de liberación, fecha de lanzamiento, fecha de disponibilidad, "
    "disponible desde, inicio más temprano, llegada, fecha de llegada, tiempo de llegada",
    "due": "Termin, fällig, fällig am, Fälligkeit, Fälligkeitsdatum, Fälligkeitstermin, "
    "Endtermin, échéance, date d'échéance, date due, vencimiento, fecha de vencimiento; "
    "Liefertermin, Lieferdatum, délai, date de livraison, entrega, fecha de entrega, plazo",
    "deadline": "Frist, spätestes Ende, date limite, date butoir, fin au plus tard, fecha límite, "
    "fecha tope",
    "weight": "Gewicht, Gewichtung, poids, pondération, peso, ponderación; "
    "Priorität, Prio, priorité, prioridad",
    "family": "Familie, Rüstfamilie, Rüstgruppe, Produktfamilie, Teilefamilie, famille, "
    "famille de produit, familia, familia de producto",
    "from": "von, vorher, von Familie, avant, depuis, famille précédente, desde, anterior",
    "to": "nach, nachher, zu, nach Familie, vers, après, famille suivante, hacia, hasta, siguiente",
    "start": "Beginn, Anfang, Startzeit, Startdatum, début, date de début, heure de début, "
    "inicio, fecha de inicio, hora de inicio; von, depuis, du, desde",
    "end": "Ende, Endzeit, Enddatum, fin, date de fin, heure de fin, fecha de fin, hora de fin; "
    "bis, au, hasta",
}
LINKS = {"de", "del", "d", "du", "des", "der", "la", "le", "l", "el"}
# These leave the meaning of a time, a quantity or a machine as it is, as in "Expected duration".
QUALIFIERS = {
    *("planned", "estimated", "est", "expected", "standard", "std", "nominal"),
    *("assigned", "eligible", "candidate", "compatible", "production", "prod"),
}
# Headers that are too short to mean anything, unless the row has all of the first ones.
IN_COMPANY = (
    ({"de", "a"}, {"de": "from", "a": "to"}),
    ({"p", "d"}, {"p": "pj", "d": "dj", "r": "rj", "w": "wj"}),
    ({"p", "r"}, {"p": "pj", "r": "rj", "w": "wj"}),
    ({"p", "w"}, {"p": "pj", "w": "wj"}),
    ({"p1", "p2"}, {"d": "dj", "r": "rj", "w": "wj"}),
)

# What may go with the name of a thing, as in "Job ID" or "N° OF", or stand alone for one.
NUMBER_WORDS = ("no", "nr", "num", "number", "index", "nummer", "numero", "n")
CODE_WORDS = ("id", "ids", "code", "codigo")
NAME_WORDS = ("name", "nom", "nombre", "bezeichnung")

# In seconds.
UNITS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
UNIT_NAMES: dict[int | None, str] = {size: name for name, size in UNITS.items()}
_UNIT_SPELLINGS = {
    "seconds": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo "
    "segundos",
    "minutes": "m min mins minute minutes minuten mn minuto minutos",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas",
    "days": "d day days tag tage tagen jour jours dia dias día días",
}
UNIT_WORDS = {word: UNITS[unit] for unit, own in _UNIT_SPELLINGS.items() for word in own.split()}

# Patterns, for text in lower case without accents.
PIECE = (
    r"(?:pieces?|pcs?|pces?|parts?|units?|items?|ea|each|stu?e?ck|stk?|teil|einheit|unites?"
    r"|piezas?|pzas?|pz|unidad(?:es)?|uds?|u)"
)
LOT = r"(?:lot|batch|order|job|operation|op|los|auftrag|charge|commande|of|lote|pedido|orden)"
PER = r"(?:/|\bper\b|\bpro\b|\bje\b|\bpar\b|\bpor\b)"
PIECE_TIME = (
    r"\b(?:(?:cycle|piece|unit) ?(?:times?\b|(?=sec|min|h))|unit (?=run|proc)"
    r"|(?:stu?e?ck|zyklus|takt|einzel)zeit(?:en)?\b|te\b|unitaires?\b|unitari[oa]s?\b|each\b"
    r"|(?<=temps )(?:de )?cycle\b|(?<=tiempo )(?:de )?ciclo\b)"
)
LOT_TIME = r"\b(?:(?:lot|batch) ?times?|loszeit)\b"
TOTAL = r"\b(?:total[e]?\b|gesamt)"
TIME = r"time|duration|zeit|dauer|temps|duree|tiempo|duracion"
UNIT_HEADER = r"\b(?:units?|uom|unite|unidad|ze)\b|einheit"
TOTAL_LABELS = {
    *("total", "totals", "sum", "grandtotal", "subtotal"),
    *("summe", "gesamt", "gesamtsumme", "zwischensumme", "somme", "totaux", "suma", "totales"),
}
MONEY = r"\b(?:cost|price|profit|revenue|penalty|kosten|preis|cout|prix|precio)"
REMARK = (
    r"\b(?:customer|client|cliente|kunde|comment|remark|notes?\b|notas?\b|descri|bemerkung"
    rf"|kommentar|beschreibung|observ|remarque|comentario|colou?r|status)|{MONEY}"
)
# What came of an earlier plan, and so says nothing of the work.
OUTCOME = r"\b(?:completion|turnaround|tardiness|lateness|flow ?time|idle)\b"
MEASURED = r"^(?:actual|real|ist) "
MACHINE = r"machine|maschine|maquina|resource|\bcent(?:er|re)\b|stelle\b"
# Signs that a job's rows are choices, that its lists are a route, and that a table has many shops.
CHOICE = r"^(?:option|mode|alt|choice)\b|\b(?:eligible|candidate|possible) machine(?: id)?$"
SEQUENCE = r"\bmachines? (?:seq|order|rout)|^rout|maschinenfolge"
INSTANCE = r"^(?:instance|problem|scenario|data ?set|instanz|instancia)(?: id| name| no)?$"

# Signs that a column changes the work, though its header is none of the usual names. The first
# two are read once the user has given them their role, and the others are never read.
SIGNS = {
    "setup": r"\b(?:set ?up|change ?over|tool change|reglage)s?\b"
    r"|\b(?:um)?rue?st(?:zeit|en|dauer)?\b",
    "quantity": r"\b(?:qty|quantity|quantities|quantite|qte|cantidad|(?:batch|lot) ?size)\b"
    r"|(?:menge|stue?ckzahl)\b|^(?:amount|count|volume|batches|lots|copies|repeats?)$"
    rf"|^(?:number|num|no|n|nb|anzahl) (?:of )?(?:{PIECE}|teile|batches|lots)$|^{PIECE} count$",
    "lag": r"\b(?:transport(?:ation|e)?|transfert?|transit|travel|move|wait(?:ing)?|queue|lags?"
    r"|overlap|gap|attente|espera|traslado|(?:warte|liege|ue?bergangs|transport)zeit)\b",
    "predecessor": r"\b(?:predecess?\w+|preds?|preced\w+|success?ors?|successeurs?|sucesor\w*"
    r"|depends(?: on)?|dependenc\w+|prerequisites?|parent|vorgae?nger|nachfolger|anteced\w+)\b",
    "rate": rf"\b{PIECE} ?{PER} ?(?:h|hr|hour|min|minute|day|shift|std|stunde|heure|hora)\b"
    r"|\b(?:speed|(?:run|production) rate|^rate$|throughput|efficiency|cadence|vitesse|velocidad"
    r"|geschwindigkeit|base (?:qty|quantity)|basismenge)\b",
    "capacity": r"\b(?:(?:number|no|num|n|nb|nombre|numero|anzahl|parallel) ?(?:of |de |d )?"
    r"(?:machines|operators|workers|maschinen|maquinas)|machine count|maschinenanzahl|crew size"
    r"|(?:machines|operators|workers) (?:needed|required))\b",
}
# With one of these, such a header names a thing or a moment, or measures something else.
NO_AMOUNT = (
    r"\b(?:id|code|type|typ|kind|class|group|name|start|end|date|by"
    r"|material|energy|spindle|cutting speed|feed|rpm|distance|optimality)\b"
)
# Weaker signs, which get a warning: of further time, and of further resources.
FURTHER_TIME = (
    rf"{TIME}|\b(?:scrap|yield|delay|capacity|ausschuss|clean\w*|cool\w*|cur(?:e|ing)|dry\w*"
    r"|(?:un)?load(?:ing)?|inspection|reinig\w+|nettoyage|limpieza|prepara\w+|su|st)\b"
)
FURTHER_RESOURCE = r"\b(?:tool|fixture|mou?ld|worker|skill|werkzeug|outil|herramienta)s?\b"
# On a sheet with a row per machine.
MACHINE_COUNT = r"^(?:machines|maschinen|maquinas|count|number|copies|capacity|kapazitae?t)$"

ROLES = tuple({**ENGLISH, **SIGNS})
# The parts of an operation's time on its machine.
WORK_ROLES = ("duration", "setup", "teardown")
TIME_ROLES = (*WORK_ROLES, "route", "release", "due", "deadline", "start", "end")

# Parts of sheet titles, by what the sheet holds. The first that fits counts.
TITLES = {
    "setups": r"set ?up|change ?over|\b(?:um)?rue?st|reglage|changement|preparacion|cambio",
    "downtime": r"down ?time|maintenance|stop|outage|breakdown|unavailab|wartung|stillstand"
    r"|stillstae?nde|ausfae?ll|instandhalt|\barrets?\b|\bpannes?\b|indisponib|mantenimiento"
    r"|\bparadas?\b|\bparos?\b|averia",
    "times": TIME,
    "machines": r"machine|route|routing|sequence|maschine|reihenfolge|gamme|maquina|ruta|secuencia",
}
REMARK_TITLES = rf"{REMARK}|read ?me|info|about|help|hinweis|legend"
UNREAD_TITLES = (
    r"shift|holiday|calendar|operator|skill|\bwip\b|preceden|schicht|feiertag|kalender|horaire"
    r"|calendrier|ferie|turno|festivo"
)
