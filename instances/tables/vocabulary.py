"""The English, Portuguese and Spanish words of tables, as `header_key` and `folded` leave them."""

import re

from vrpb.instances.files.text import phrases
from vrpb.instances.tables.headers import Vocabulary


def _pairs(first: str, second: str) -> str:
    """Every word of one list with every word of the other, in both orders."""
    return ", ".join(f"{a} {b}, {b} {a}" for a in phrases(first) for b in phrases(second))


_STOP = "customer, client, cliente, stop, parada, node, nodo, no, location, local, site, store"
_ID = "id, code, codigo, cod, identifier, identificador, ref, reference, referencia"
_NUMBER = "number, numero, num, nr, no, n"
_NAME = "name, nome, nombre"
_TYPE = "type, tipo, kind"
_OPERATION = "operation, operacao, operacion, service, servico, servicio, action, activity"
AMOUNT = "demand, demanda, quantity, quantidade, cantidad, qty, qtd, qtde, quant, cant, amount"
_MEASURE = "weight, peso, load, carga, volume, volumen, pallets, paletes, palets, units, unidades"
DELIVERY = (
    "delivery, deliveries, deliver, delivered, linehaul, drop, dropoff, drop off, unload, "
    "entrega, entregas, entregar, reparto, descarga"
)
PICKUP = (
    "pickup, pickups, pick up, backhaul, collection, collections, collect, return, returns, "
    "coleta, coletas, coletar, recolha, recolhas, retirada, devolucao, "
    "recogida, recogidas, recoger, recoleccion, recolecciones, recojo, retiro, devolucion"
)
_CAPACITY = (
    "q, capacity, capacidade, capacidad, vehicle capacity, truck capacity, "
    "capacidade veiculo, capacidad vehiculo"
)
_VEHICLE = "vehicle, veiculo, vehiculo, truck, van, caminhao, camion, viatura"
_VEHICLES = "vehicles, veiculos, vehiculos"
_COST = "cost, costs, custo, costo, coste, price, preco, precio"
_DEPOT = "depot, warehouse, base, hub, deposito, armazem, almacen, garage, garagem, cd, bodega"
_MOST = "max, maximum, maxima, maximo, limit, limite, longest"
_LENGTH = "distance, dist, length, distancia, km, mileage, miles, kilometres, kilometers"
_DURATION = "duration, time, hours, minutes, duracao, duracion, tempo, tiempo, horas, jornada"
_ON_ROUTE = "route, tour, trip, shift, working, work, rota, ruta"
_AXIS = "coord, coordinate, coordenada, pos, position"

LABELS: Vocabulary = {
    "id": [_ID, _pairs(_STOP, f"{_ID}, {_NUMBER}"), f"node, nodo, {_NUMBER}, order id, pedido"],
    "name": [
        f"{_NAME}, {_pairs('customer, client, cliente, stop, location, store', _NAME)}",
        "customer, client, cliente, stop, parada, location, local, site, store, shop, place, "
        "label, loja, tienda, lugar, ubicacion, ponto, punto, company, empresa, razao social",
    ],
}

STOP_COLUMNS: Vocabulary = {
    **LABELS,
    "type": [_TYPE, f"{_OPERATION}, {_pairs(_TYPE, f'{_OPERATION}, stop, parada, node, order')}"],
    "demand": [AMOUNT, f"{_MEASURE}, kg"],
    "delivery": [_pairs(DELIVERY, AMOUNT) + ", " + DELIVERY, _pairs(DELIVERY, _MEASURE)],
    "pickup": [_pairs(PICKUP, AMOUNT) + ", " + PICKUP, _pairs(PICKUP, _MEASURE)],
    "x": [f"x, easting, {_pairs('x', _AXIS)}"],
    "y": [f"y, northing, {_pairs('y', _AXIS)}"],
    "latitude": ["latitude, latitud, lat, gps lat, gps latitude"],
    "longitude": ["longitude, longitud, lon, long, lng, gps lon, gps lng, gps longitude", "log"],
    "capacity": [_CAPACITY],
    "vehicles": [f"k, {_VEHICLES}, {_pairs(_VEHICLES, _NUMBER)}"],
    "skip cost": [
        _pairs(
            "skip, skipping, omission, omissao, omision, unserved, outsourcing", f"{_COST}, penalty"
        )
        + ", drop penalty, "
        + _pairs(
            _COST, "nao atendimento, nao atender, nao visitar, no atender, no visitar, omitir"
        ),
        "penalty, penalty cost, prize, penalidade, penalizacao, penalizacion, multa, premio",
    ],
    # The headers of times are put together from the words of `time_headers`.
    **dict.fromkeys(("earliest", "latest", "window", "service"), ()),
}

VEHICLE_COLUMNS: Vocabulary = {
    "type": [
        f"{_TYPE}, {_pairs(f'{_TYPE}, class, category', _VEHICLE)}, {_pairs(_TYPE, _NAME)}",
        "class, category, categoria, model, modelo, type id",
    ],
    "vehicle": [
        f"{_VEHICLE}, {_pairs(_VEHICLE, f'{_ID}, {_NAME}')}, {_NAME}, {_ID}, "
        "vehicle number, vehicle no, truck number, truck no, fleet number, fleet no",
        "plate, licence plate, license plate, registration, placa, matricula, driver, motorista, "
        "conductor, label, description",
    ],
    "count": [
        f"count, available, disponiveis, disponibles, disponivel, disponible, k, {_VEHICLES}, "
        "vehicle count, fleet size, max vehicles, how many, "
        + _pairs(f"{_VEHICLES}, trucks, available", f"{_NUMBER}, available, quantidade, cantidad"),
        "number, numero, num, n, quantity, quantidade, cantidad, qty, qtd, qtde, amount",
    ],
    "capacity": [f"{_CAPACITY}, capacities"],
    "fixed cost": [
        f"fixed, {_pairs(_COST, f'fixed, fixo, fijo, daily, diario, {_VEHICLE}')}, "
        + _pairs(
            _COST,
            _pairs("per, por", f"day, dia, route, rota, ruta, trip, {_VEHICLE}"),
        ),
        "cost, custo, costo, coste, day rate, daily rate, per day",
    ],
    "cost per distance": [],  # these headers hold a unit: see `vehicles`
    "depot": [
        f"{_DEPOT}, "
        + _pairs(_DEPOT, f"{_ID}, {_NAME}, start, home, origem, origen, saida, salida"),
        "start location, home, origin, origem, origen",
    ],
    "end depot": [_pairs(f"{_DEPOT}, location", "end, return, final, chegada, llegada")],
    "max duration": [
        f"{_pairs(_MOST, _DURATION)}, {_pairs(_MOST, _pairs(_ON_ROUTE, _DURATION))}, max shift",
        "shift length, shift duration, route duration, working hours, working time, duration, "
        "duracao, duracion, jornada",
    ],
    "max distance": [
        f"{_pairs(_MOST, _LENGTH)}, {_pairs(_MOST, _pairs(_ON_ROUTE, _LENGTH))}, max range",
        "range, autonomia, alcance",
    ],
    **dict.fromkeys(("start", "end", "shift"), ()),
}
FLEET_TITLES = phrases(
    f"{_VEHICLES}, vehicle types, vehicle, fleet, trucks, frota, flota, tipos de veiculo, "
    "tipos de veiculos, tipos de vehiculo, tipos de vehiculos, camiones, caminhoes, viaturas"
)

ROUTE_COLUMNS: Vocabulary = {
    **LABELS,
    "route": [
        "route, rota, ruta, route id, route number, route no",
        "vehicle, veiculo, vehiculo, truck, tour, trip",
        "driver, motorista, conductor",
    ],
    "order": ["order, ordem, orden, sequence, sequencia, secuencia, seq, position, stop order"],
}

KIND_WORDS = {
    "depot": phrases(
        "depot, warehouse, hub, base, dc, distribution centre, distribution center, origin, "
        "deposito, armazem, cd, centro de distribuicao, garagem, origem, "
        "almacen, bodega, centro de distribucion, cedis, origen"
    ),
    "delivery": phrases(f"{DELIVERY}, line haul, unloading"),
    "pickup": phrases(f"{PICKUP}, back haul, load, loading"),
    "both": phrases("both, ambos, ambas, exchange, swap, troca, intercambio, p d, d p"),
    "customer": phrases("customer, client, cliente"),
}

TOTAL = re.compile(
    r"((grand|gran|sub) ?)?(total|totals|totais|totales|sum|soma|suma)( geral| general)?"
)

# A column that says which depot serves each stop, unless it only ticks the depot's row.
DEPOT_COLUMN = re.compile(r"(is )?(depot|warehouse|deposito|armazem|almacen)( id| name)?")
REQUIRED = phrases("required, is required, mandatory, must serve, obrigatorio, obligatorio")
OPTIONAL = phrases("optional, is optional, skippable, can skip, opcional")
TICKED = phrases("1, x, y, yes, true, sim, si, s, verdadeiro, verdadero")
TICKS = TICKED | phrases("0, n, no, false, nao, falso")

# What a column that got no role may state, by its header, and what to do about it.
_LIMIT = r"\b(max|maximum|maxima|maximo|limit|limite)\b"
_LIMITED = r"\b(distance|length|duration|time|stops|distancia|duracao|duracion|tempo|tiempo)\b"
WINDOW_HEADER = re.compile(
    r"\b(windows?|janelas?|ventanas?|tw|earliest|latest|deadline|horarios?)\b|timewindow"
    r"|^(ready|due|open|opens|opening|close|closes|closing|start|end|release) ?(time|hours?)\b"
    r"|^(ready|due|due date|open|opens|close|closes|opening|closing|deliver by|time from)$"
    r"|^(start|end|early|late|(delivery|pickup) (time|slot|hours?)|time slot)$"
    r"|^(hora )?(abertura|fechamento|apertura|cierre)$|^hora (inicio|inicial|fim|fin|final)"
)
STOP_CONSTRAINTS = {
    WINDOW_HEADER: "for time windows, name it with --column as earliest, latest or window",
    re.compile(
        rf"{_LIMIT}.*{_LIMITED}|{_LIMITED}.*{_LIMIT}|^(route|shift) (length|duration|limit)$|^max$"
    ): (
        "route-length limits are given with --max-distance, --max-duration or --vehicle-types, "
        "and the end of a window with --column latest=HEADER"
    ),
    re.compile(
        r"^((vehicle|truck) type|tipo (veiculo|vehiculo|caminhao|camion)|allowed vehicles?|skills)$"
    ): "stops that need a certain vehicle are not supported",
}
VEHICLE_CONSTRAINTS = {
    re.compile(r"\b(skills?|habilidades|competencias)\b"): "skills are not supported",
    re.compile(r"\b(breaks?|lunch|rest|pausas?|almoco|almuerzo|descanso)\b"): (
        "breaks are not supported"
    ),
    re.compile(
        r"\b(cost|custo|costo|coste|rate)\b.*\b(h|hour|hora|min|minute|time|stop)\b|hourly"
    ): ("costs of time and of stops are not supported"),
    re.compile(r"\b(driving|drive|travel) (time|hours|duration)\b"): (
        "limits on driving alone are not supported, but a max duration for the whole route is"
    ),
    re.compile(r"\b(stops|tasks|orders|paradas|trips|reloads?|viagens|viajes)\b"): (
        "limits on stops, and several trips, are not supported"
    ),
    re.compile(
        r"\b(speed|velocidade|velocidad)\b"
    ): "all vehicles drive at one speed: give --speed",
    re.compile(r"\b(lat|latitude|latitud|lon|lng|longitude|longitud)\b|^[xy]$"): (
        "a vehicle starts at a depot: make that a row of the stops, and name it under depot"
    ),
}
# Times that record what happened, and restrict nothing.
BOOKKEEPING = re.compile(
    r"\b(created|updated|modified|timestamp|exported|ordered|order (date|time)|invoiced?"
    r"|criad[oa]|cread[oa])\b"
)
# Headers and cells that deserve a doubt in a column that got no role.
OF_TIME = re.compile(
    r"^(?!.*\b(lead|days?|travel|driving)\b)"
    r".*(\b(time|mins?|minut[eo]n?s?|secs?|seconds|duration|tempo|tiempo)\b|zeit$|tijd$)"
)
PARTS_OF_DAY = phrases(
    "am, pm, morning, afternoon, evening, night, early, late, manhã, mañana, tarde"
)
LINK = re.compile(
    r"\b(pair|paired|shipment|sibling|linked|predecessor|successor|request)\b"
    r"|^(pickup|delivery) (id|index|node|stop)$"
)
NEED = re.compile(r"^(requires?|needs?)\b|\b(tail ?lift|refrigerated|chilled|frozen|adr|hazmat)\b")
UNIT_HEADERS = phrases("unit, uom, unit of measure, unidade, unidad, unidade de medida")
IN_USE = phrases("active, enabled, include, in service, in use, ativo, activo")
WITHDRAWN = phrases(
    "cancelled, canceled, cancelado, cancelada, void, deleted, inactive, inativo, inactivo, "
    "on hold, unavailable, out of service, repair, in repair, maintenance, in maintenance, "
    "manutenção, em manutenção, mantenimiento, en mantenimiento"
)
