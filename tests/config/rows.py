"""A row in each register, and a record of each kind in plans, backstop and UCAP: all OWN's."""

from outages.plans.models import Deficiency
from outages.platform.jobs import runner
from settlement.ucap.services import start_study
from tests.settlement.ucap.test_studies import ask
from tests.support.cast import NOW
from tests.support.planning import designate, evaluate, event, file, row

FILES = {
    "nqc": "resource_id,month,nqc_mw\nA,2024-07,100",
    "efc": "resource_id,month,efc_mw\nA,2024-07,100",
    "ucap": "resource_id,month,ucap_mw\nA,2024-07,100",
    "import_allocations": "sc,scheduling_point,month,mw\nOWN,MALIN,2024-07,100",
    "import_contracts": "resource_id,year,source_kind,schedule,last_leg,other_legs\n"
    "A,2024,unit,C,firm,firm",
    "shift_factors": "resource_id,year,constraint,shift_factor\nA,2024,Line 1,0.3",
    "rmr": "resource_id,start_date,end_date,mw\nD,2024-07-01,2024-07-31,1",
    "complete_bids": "start_date,end_date\n2024-05-01,2024-05-31",
    "load_shares": "year,lse,load_mwh\n2024,LSE1,1",
    "lse_scs": "lse,sc\nLSE1,OWN",
    "local_areas": "local_area,year,tac_area\nFresno,2024,PGE",
    "area_requirements": "lse,tac_area,month,peak_demand_mw,local_mw\nLSE1,PGE,2024-07,9,5",
    "flexible_requirements": "lse,month,mw\nLSE1,2024-09,1",
    "backstop_prices": "resource_id,year,price_usd\nA,2024,99.5",
    "effectiveness": "resource_id,year,effectiveness_pct\nA,2024,50",
    "non_ra_commitments": "resource_id,trade_date,method,mw,reason\nC,2024-06-03,ruc,1,Heat",
    "in_service": "resource_id,since\nA,2020-06-01",
    "elcc": "technology,month,elcc_pct\nwind,2024-07,20",
    "transmission_cuts": "resource_id,start,end,mw,firm\nA,2024-06-01,2024-06-02,1,no",
    "state_of_charge": "resource_id,start,end,usable_mwh\nD,2024-06-01,2024-06-02,100",
    "lse_regulators": "lse,regulator\nLSE1,CPUC",
    "mss": "lse,start_date,end_date,load_following,net_settlement\n"
    "LSE1,2024-07-01,2024-07-31,no,yes",
    "mss_resources": "resource_id,start_date,end_date,lse\nC,2024-07-01,2024-07-31,LSE1",
    "bid_costs": "resource_id,trade_date,hour_ending,market,bid_cost_usd,market_revenue_usd\n"
    "C,2024-07-02,18,DA,10,4",
    "metered_demand": "sc,month,demand_mwh\nOWN,2024-07,1000",
    "path_26_allocations": "lse,month,southward_mw,northward_mw\nLSE1,2024-07,5,5",
    "wind_and_solar": "lse,year,name,technology,status,installed_mw,contracted_mw\n"
    "LSE1,2025,Ridge,wind,in_service,10,5",
    "system_load": "start,load_mw\n2024-07-01 15:00,100\n2024-07-01 18:00,150",
    "ancillary_certifications": "resource_id,service,start_date,end_date,mw\n"
    "C,spinning,2024-07-01,2024-07-31,10",
    "configurations": "resource_id,name,pmin_mw,startup_minutes\nC,1x1,20,120",
    "resources": "resource_id,name,sc,technology,pmax_mw,distributed,scheduling_point\n"
    "SHED,Shed,OWN,demand_response,5,yes,\nTIE,Tie,OWN,other,5,no,MALIN",
    "certified_capacity": "resource_id,month,certified_mw\nSHED,2025-07,4",
    "response_tests": "resource_id,tested,reduction_mw\nSHED,2024-06-03 18:00,3",
    "combined_facilities": "resource_id,name,technology,pmax_mw\nSHED,Mill,demand_response,0.4",
    "import_tags": "resource_id,trade_date,tagged,firm\nTIE,2024-07-02,2024-07-01 09:00,yes",
}
OPERATORS_AMOUNTS = """month,resource_id,product,charge_usd,payment_usd
2024-07,A,generic,1,0
2024-07,RIVAL_B,generic,1,0
"""


def plan_and_procure(cast):
    for kind, content in FILES.items():
        cast.load(kind, content)
    cast.load("ucap_hours", "START DATETIME,END DATETIME\n2024-06-03,2024-06-04")
    long_outage = cast.file("2024-06-01", "2024-06-10", mw=1)
    study = start_study(actor=cast.admin, now=NOW, year=2025, hours="list")
    runner.run(study.job_id)
    case = event(cast, 1, "2024-07-02", "2024-07-01")
    designation = designate(cast, case, "D", "2024-07-01")
    plan = file(cast, row("A", 1), lse="LSE1")
    evaluate(cast)
    return {
        "period": "2024-09",
        "plan": plan.pk,
        "deficiency": Deficiency.objects.earliest("pk").pk,
        "case": case.pk,
        "designation": designation.pk,
        "report": designation.reports.earliest("pk").pk,
        "study": study.pk,
        "rating": study.ratings.filter(resource__code="A").earliest("pk").pk,
        "ucap_exemption": ask(cast, long_outage, "2024-07-01").pk,
    }
