"""What people call the schema's tables, columns and choices.

Each list is in order of preference. Case, punctuation, word order, plurals, units and words such
as "id" and "no." do not matter. A spelling that ends in ? is too common to trust alone: it
counts only as a whole heading, over cells of the right kind.
"""

from netsched_core.study.schema import Column, Kind

TABLE_NAMES = {
    "links": "link, network, road, roadway, segment, arc, edge, highway, street, net, centerline",
    "nodes": "node, intersection, junction, centroid, vertex, vertices, coordinate, zone",
    "demand": "demand, od, o d, trip, origin destination, matrix, travel demand",
    "businesses": "business, businesses, shop, store, retail, retailer, merchant, establishment",
    "periods": "period, calendar, season, budget, horizon, funding, timeline",
    "projects": "project, contract, program, programme, stip, tip, job, work, letting",
    "closure_options": "closure option, closure alternative, mot option, mot alternative, "
    "traffic control option, work zone option, project option, staging option",
    "rules": "rule, constraint, dependency, dependencies, precedence, sequencing, restriction",
    "plans": "plan, schedule, scenario, alternative",
    "settings": "setting, parameter, option, assumption, config, configuration, weight",
}

_LONGITUDE = "longitude, lon, long, lng, x coord, x coordinate, point x, x, easting"
_LATITUDE = "latitude, lat, y coord, y coordinate, point y, y, northing"
_GEOMETRY = "geometry, wkt, geom, shape?, wkt geometry, the geom"
_PERIOD = "period, only in period, season?"
_PROJECT = (
    "project, des, designation, project key, contract, tip, stip, pin, pid, csj, upc, job, "
    "control, work order, id?"
)
_FROM = (
    "from node, a node, node a, start node, init node, tail node, origin node, begin node, "
    "upstream node, source node, i node, f node"
)
_TO = (
    "to node, b node, node b, end node, term node, head node, destination node, "
    "downstream node, target node, j node, t node"
)

COLUMN_NAMES = {
    "links": {
        "link": "link, segment, arc, edge, id?, section?, road id?, objectid?, fid?",
        "from": f"{_FROM}, from, tail, source?, start?, begin?, origin?, upstream, node 1?, "
        "a?, i?, u?",
        "to": f"{_TO}, to, head, target?, end?, destination?, downstream, node 2?, b?, j?, v?",
        "free_flow_minutes": "free flow time, free flow travel time, vdf fftt, fftt, fft, "
        "ff time, free time, uncongested time, uncongested travel time, uncongested drive time, "
        "base time, minutes at free flow, t0, travel time, drive time, time, "
        "free flow?, minutes?, hours?, seconds?, "
        "tt?",
        "capacity": "capacity, link capacity, hourly capacity, total capacity, "
        "directional capacity, vdf cap1, vph?, vehicles per hour?",
        "alpha": "alpha, bpr alpha, vdf alpha, vdf alpha1, bpr a, bpr coefficient, α",
        "beta": "beta, bpr beta, vdf beta, vdf beta1, bpr b, power, bpr power, exponent, β",
        "length_miles": "vdf length, length, link length, segment length, distance, miles?, "
        "mileage, km?, feet?, meters?, shape length, shape leng",
        "speed_mph": "vdf free speed, free flow speed, free speed, ffs, ff speed, speed, "
        "speed limit, posted speed, posted speed limit, max speed, mph?, kph?",
        "name": "name, road name, street name, route name, link name, road, street, route, "
        "roadway, description?",
        "two_way": "two way, 2 way, bidirectional, both directions, both ways, undirected",
        "geometry": _GEOMETRY,
        "period": _PERIOD,
        "lanes": "lanes, through lanes, lanes per direction, lane count, n lanes",
        "capacity_per_lane": "capacity per lane, lane capacity, vphpl, pcphpl, saturation flow",
        "one_way": "one way, 1 way, directed",
        "dir": "dir?, direction?",
        "time_term": "a?",
        "flow_term": "b?",
    },
    "nodes": {
        "node": "node, intersection, junction, vertex, id?, n?, zone?, taz?, name?",
        "through": "through, thru, through node, pass through, through traffic, allow through",
        "longitude": _LONGITUDE,
        "latitude": _LATITUDE,
        "centroid": "centroid, zone centroid, node type?, type?, activity type?",
        "zone": "zone?, taz?",
    },
    "demand": {
        "origin": "origin, o zone, origin zone, origin taz, origin node, from zone, from taz, "
        "from node, from, o taz, production zone, home zone, source?, start?, start node, o?, i?",
        "destination": "destination, d zone, destination zone, destination taz, destination node, "
        "to zone, to taz, to node, to, d taz, attraction zone, target?, sink?, end?, end node, "
        "d?, j?",
        "trips": "trips, demand, vehicle trips, volume, flow, vehicles, traffic, autos, cars, "
        "od flow, vehicles per hour, veh per h, vph?, total?, count?, value?, aadt?, adt?",
        "period": _PERIOD,
    },
    "businesses": {
        "business": "business name, business, store, shop, establishment, company, firm, "
        "merchant, retailer, store name, company name, name?, id?",
        "node": "node, nearest node, destination, destination node, zone, taz, location?, "
        "intersection",
        "customer_share": "customer share, customer percentage, customer percent, share, "
        "share of trips, capture rate, market share, customer fraction, customer rate, "
        "percent of trips, customers?",
        "spend": "spend, spending, spend per customer, sale per customer, average spend, "
        "average sale, spend per visit, spend per trip, expenditure, average ticket, "
        "revenue per customer, average purchase, sale per visit, dollars per customer, "
        "average spend per customer, average spend per visit, per visit, per customer, basket, "
        "ticket",
        "category": "category, business type, type, sector, industry, kind, naics",
        "origin": "origin, origin node, origin zone",
        "period": _PERIOD,
        "longitude": _LONGITUDE,
        "latitude": _LATITUDE,
    },
    "periods": {
        "period": "period, period name, time period, season, quarter, month?, term?, phase?, "
        "construction season, name?, label?, year?, fiscal year?, id?",
        "start": "start, start date, begin, begin date, first day, from?, from date",
        "end": "end, end date, finish, finish date, last day, to?, to date, through?, until",
        "working": "working, work allowed, construction allowed, construction season, "
        "working period, work season, in season, workable, can work, can build, "
        "construction?, work?, active?, open?",
        "budget": "budget, funds, funding, available funds, allocation, allotment, money, "
        "available funding, spending limit",
        "max_active": "max active, max projects, max active projects, max concurrent, "
        "max concurrent projects, concurrent projects, simultaneous projects, project limit, "
        "project cap, crews, max work zones",
        "demand_factor": "demand factor, traffic factor, seasonal factor, growth factor, "
        "demand multiplier, traffic multiplier, demand scale, volume factor, "
        "volume multiplier, traffic adjustment, seasonal adjustment, "
        "traffic index, demand index, traffic level, factor?",
        "hours": "hours, peak hours, traffic hours, analysis hours, hours in period",
        "non_working": "non working, off season, winter, shutdown, winter shutdown, no work",
    },
    "projects": {
        "project": _PROJECT,
        "name": "name, project name, title, project title, description, project description, "
        "location description, location",
        "type": "type, work type, project type, improvement type, work category, category, "
        "kind, treatment, scope",
        "links": "links, affected links, road links, network links, segments, arcs, edges, "
        "link list, work zone links, road segments",
        "duration": "duration, periods, construction duration, construction time, "
        "periods of work, length in periods, length periods, seasons?, months?, weeks?, "
        "working days, seasons needed, periods needed, construction periods, "
        "construction seasons",
        "capacity_before": "capacity before, before, existing capacity, initial capacity, "
        "pre construction capacity, current capacity, capacity now, factor before",
        "capacity_during": "capacity during, during, work zone capacity, construction capacity, "
        "capacity during work, capacity under construction, capacity during construction, "
        "remaining capacity, capacity left, wz capacity, capacity open, capacity retained, "
        "work zone factor, factor during, capacity factor?",
        "capacity_after": "capacity after, after, final capacity, post construction capacity, "
        "new capacity, completed capacity, future capacity, factor after, "
        "capacity after completion, capacity after work, capacity after construction, "
        "capacity when finished, capacity when complete, finished capacity, improved capacity",
        "cost": "cost, total cost, project cost, construction cost, contract amount, "
        "engineer estimate, award amount, bid amount, programmed amount, amount?, budget, "
        "total project cost, cn cost, price, estimate?, funding?",
        "earliest_start": "earliest start, earliest, not before, start no earlier than, "
        "earliest start date, earliest begin, ready date, ready for letting, available from",
        "latest_finish": "latest finish, latest, deadline, finish by, complete by, not after, "
        "latest completion, latest end, latest finish date, must finish by, due date, "
        "no later than",
        "off_season": "off season, winter, winter policy, off season policy, winter shutdown, "
        "winter treatment, winter handling",
        "required": "required, mandatory, must do, must build, committed, compulsory",
        "optional": "optional, discretionary",
        "capacity_lost": "capacity reduction, capacity lost, capacity loss, capacity closed, "
        "capacity drop, closure?, reduction",
        "capacity_added": "capacity increase, capacity added, capacity gain",
        "start_date": "start date, start, begin date, work began date, construction start, "
        "planned start, scheduled start, start period, begin, notice to proceed, letting date, "
        "let date, letting",
        "finish_date": "revised completion date, finish date, finish, end date, completion date, "
        "completion, construction end, planned finish, planned end, end",
        "from_node": f"{_FROM}, from?",
        "to_node": f"{_TO}, to?",
        "geometry": _GEOMETRY,
    },
    "closure_options": {
        "project": _PROJECT,
        "option": "option, closure option, closure alternative, alternative, option name, name?",
    },
    "rules": {
        "rule": "rule, rule type, constraint, relationship, relation, dependency, type?, kind?",
        "project": f"first project, project a, project 1, predecessor, first, {_PROJECT}",
        "other": "other, other project, second project, project b, project 2, successor, second, "
        "related project, other des",
    },
    "plans": {
        "plan": "plan, plan name, scenario, scenario name, schedule, schedule name, alternative, "
        "option, version?, name?",
        "project": _PROJECT,
        "start": "start, start period, start date, period, begin, starts in, planned start, "
        "start season, letting date, letting period, date?, season?, when?",
        "option": "closure option, closure alternative, option?",
    },
    "settings": {
        "setting": "setting, parameter, name?, key?, option, item?, variable, assumption",
        "value": "value, amount?, input?",
    },
}
COLUMN_NAMES["closure_options"] |= {
    name: COLUMN_NAMES["projects"][name]
    for name in ("duration", "capacity_during", "capacity_lost", "cost")
}

_A_RATE = r"per (hour|day|week|month|year|mile|km|lane)|daily|cumulative"
NOT_IF = {
    "free_flow_minutes": r"\b(congested|loaded|observed)",
    "speed_mph": r"\b(congested|loaded|observed)",
    "hours": _A_RATE,
    "budget": _A_RATE,
    "spend": _A_RATE,
    "cost": _A_RATE,
    "period": "peak",
    **dict.fromkeys(("capacity_before", "capacity_during", "capacity_after"), "lane|vehicle|vph"),
}
"""Words with which a heading is about something else, as in "hours per day"."""
INSTEAD_IF = {
    "capacity_during": ("reduc|lost|loss|drop|(?<!0 )(?<!0 is )closed", "capacity_lost"),
    "capacity_after": ("increase|added|gain", "capacity_added"),
}

SETTING_NAMES = {
    "value_of_time": "value of time, vot, vott, value of travel time, time value",
    "user_weight": "user weight, road user weight, user cost weight, travel time weight",
    "business_weight": "business weight, revenue weight, business revenue weight, "
    "business loss weight, weight on business losses, weight on business",
    "elasticity": "elasticity, demand elasticity",
    "user_cost": "user cost, user cost measure",
    "cutoff_hours": "cutoff, cut off, cutoff penalty, cut off penalty, cutoff delay, cutoff time",
    "keep_connected": "keep connected, keep network connected, stay connected, keep access",
}

CHOICE_PATTERNS = {
    "type": {
        "expansion": r"expan|widen|\badd|capacity|\bnew\b|extension|bypass",
        "rehabilitation": r"rehab|resurf|pav|overlay|repair|reconstr|replac|preserv|mainten|mill"
        r"|patch|restor|deck",
    },
    "off_season": {
        "reopen": r"^(pause\W*(and )?)?re ?open\w*$|^lift( closure| work zone)?$",
        "keep closed": r"^((keep|stay|remain|leave)s? )?closed$",
        "work through": r"^(work(ing)? (through|thru)( winter)?|continue( work\w*)?|keep working)$"
        r"|^year round$",
        "avoid": r"^avoid( winter)?$|^not allowed$",
    },
    "rule": {
        "before": r"^(must )?((finish|come)\w* )?before$|^precede|^finish to start$",
        "apart": r"^(keep )?apart$|^not (at the )?(same time|together|concurrent)|^no overlap$",
        "together": r"^(start )?together$|^same start$|^bundled?$",
    },
    "user_cost": {"travel time": r"^(total )?(travel )?time$", "surplus": r"^(consumer )?surplus$"},
}

_PLACE = (
    Column("longitude", Kind.NUMBER, "Snaps the business to the nearest destination."),
    Column("latitude", Kind.NUMBER, "Snaps the business to the nearest destination."),
)
_CAPACITY_LOST = Column("capacity_lost", Kind.NUMBERS, "1 less capacity_during.", "factor")
SIDED = (
    "free_flow_minutes",
    "capacity",
    "speed_mph",
    "lanes",
    "capacity_per_lane",
    "alpha",
    "beta",
)
"""Link columns that travel models give once for each direction, as AB and BA."""

SOURCE_COLUMNS = {
    "links": (
        Column("lanes", Kind.NUMBER, "Lanes in one direction."),
        Column("capacity_per_lane", Kind.NUMBER, "Multiplied by lanes.", "veh/h"),
        Column("one_way", Kind.YES_NO, "The opposite of two_way."),
        Column("dir", Kind.WHOLE, "0 is both ways, 1 is from-to and -1 is to-from."),
        Column("time_term", Kind.NUMBER, "a in time = a + b × flow^4, in hours."),
        Column("flow_term", Kind.NUMBER, "b in time = a + b × flow^4."),
        *(
            Column(f"{name}_{side}", Kind.NUMBER, f"{name} in the {side.upper()} direction.")
            for name in SIDED
            for side in ("ab", "ba")
        ),
    ),
    "nodes": (
        Column("centroid", Kind.YES_NO, "The opposite of through."),
        Column("zone", Kind.ID, "The zone that demand calls this node."),
    ),
    "businesses": _PLACE,
    "periods": (Column("non_working", Kind.YES_NO, "The opposite of working."),),
    "projects": (
        Column("optional", Kind.YES_NO, "The opposite of required."),
        _CAPACITY_LOST,
        Column("capacity_added", Kind.NUMBER, "capacity_after less 1.", "factor"),
        Column("start_date", Kind.PERIOD, "With finish_date, gives the duration."),
        Column("finish_date", Kind.PERIOD, "With start_date, gives the duration."),
        Column("from_node", Kind.ID, "With to_node, gives the link."),
        Column("to_node", Kind.ID, "With from_node, gives the link."),
        Column("geometry", Kind.TEXT, "A line, matched to links for you to confirm."),
    ),
    "closure_options": (_CAPACITY_LOST,),
}
"""Columns that a study does not have, but that an importer works a study's columns out from."""
