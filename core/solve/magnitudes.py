import numpy as np

P = dict(
    budget=3,
    budget2=3,
    w0=0.02,
    keep=1,
    bias=1,
    adapt=0.25,
    tp=0.5,
    tx=0.01,
    treat=1,
    amb=0.3,
    fair=0.2,
    reg=0.2,
    once=0.5,
    tw=1,
    headcount=1,
    mw=1,
    sar=1,
    med=1,
    begin=0.3,
    flow=0.3,
    regret=0.1,
    unf=0.1,
    cq=3,
    sq=1,
    treated=1,
    pw=0.1,
    cb=1,
    rc=1,
)
P.update(w0=0.045, bias=0.5, adapt=0.35, tp=0.78, fair=0.9, reg=1.8, regret=0.033, cq=1, ax=0.3, ay=3)


def magnitudes(c):
    a = c.arrays
    T = a.periods
    rs = np.ones(len(c.lp.row_upper))
    cs = np.ones(len(c.value))
    pt = a.survival.mean(axis=(0, 1))
    pt = pt / pt[0]
    px = pt ** P["tx"]
    pt = pt ** P["tp"]
    rate = a.rescue_rate.mean()
    trate = a.treatment_rate.mean()
    minutes = np.mean([np.median(t.minutes) for t in c.trips])
    I, J = a.usable.shape[1:]
    # people a period at a site, at a CTS
    ns = a.sar.available.mean() / I
    nm = a.medical.available.mean() / J
    ps = ns * rate
    pc = nm * trate
    tot = pc * J
    for n, r in c.rows.items():
        f = n.split(".")[-1]
        s = c.row_stage[r[0]] if len(r) else 0
        m = {
            "treatment_capacity": trate * P["treat"],
            "ambulance_time": P["amb"] / minutes,
            "fairness": P["fair"],
            "worst_regret": P["reg"],
            "rescued_once": P["once"],
            "headcount": P["headcount"],
            "cts_balance": P["cb"],
            "rescue_capacity": P["rc"],
        }.get(f, 1)
        if s < 0:
            m *= rate * P["tw"] if ".sar." in n else trate * P["mw"]
        else:
            m *= (a.probability[s] + P["pw"]) / (1 + P["pw"] * len(c.trips))
        rs[r] = m
        if (
            f
            in (
                "treatment_capacity",
                "ambulance_time",
                "cts_balance",
                "site_balance",
                "rescue_capacity",
                "beginning",
                "headcount",
                "room_for_teams",
            )
            and len(r) % T == 0
        ):
            rs[r] *= np.tile(pt, len(r) // T)
    for n, k in c.columns.items():
        f = n.split(".")[-1]
        t = ns * P["sar"] if ".sar." in n else nm * P["med"]
        cs[k] = {
            "at_work": t,
            "begin": t * P["begin"],
            "in_use": 0.3,
            "flow": ps * P["flow"],
            "regret": tot * P["regret"],
            "unfairness": tot * P["unf"],
            "cts_queue": pc * P["cq"],
            "treated": pc * P["treated"],
            "site_queue": ps * P["sq"],
            "rescued": ps,
        }[f] / 10
    return rs, cs
