"""Public reliability test problems, with reference answers.

The RP problems are from TNO's black-box reliability challenge (Rózsás & Slobbe 2019). The oscillators are
Der Kiureghian & De Stefano's and Echard et al.'s, the noisy frame is Liu & Der Kiureghian's, and the short
column is Kuschel & Rackwitz's. The references are recomputed, not quoted: p_f by quadrature or by sampling to
a COV of 0.4 % or better, and β by constrained minimisation from many starts.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class PublicProblem:
    variables: dict
    g: str
    pf: float
    beta_form: float
    define: dict | None = None
    pairs: list | None = None

    def data(self, **solver):
        """As the content of a problem file."""
        data = {"variables": self.variables, "limit_states": {"g": self.g}, "solver": solver}
        if self.define:
            data["define"] = self.define
        if self.pairs:
            data["correlation"] = {"pairs": self.pairs}
        return data


def normal(mean, std):
    return {"dist": "normal", "mean": mean, "std": std}


def lognormal(mean, std):
    return {"dist": "lognormal", "mean": mean, "std": std}


def uniform(lower, upper):
    return {"dist": "uniform", "lower": lower, "upper": upper}


def numbered(*laws):
    return {f"x{k}": law for k, law in enumerate(laws, 1)}


def standard(count):
    return numbered(*[normal(0, 1)] * count)


def total(term, first, last):
    return "(" + " + ".join(term.format(k) for k in range(first, last + 1)) + ")"


def frame(load_cov):
    return numbered(*[lognormal(120, 12)] * 4, lognormal(50, 50 * load_cov), lognormal(40, 40 * load_cov))


def damped_oscillator(capacity, pf, beta_form):
    moments = {
        "mp": (1.5, 0.15), "ms": (0.01, 0.001), "kp": (1, 0.2), "ks": (0.01, 0.002), "zp": (0.05, 0.02),
        "zs": (0.02, 0.01), "S0": (100, 10), "Fs": (capacity, capacity / 10),
    }  # fmt: skip
    define = {
        "wp": "sqrt(kp/mp)",
        "ws": "sqrt(ks/ms)",
        "wa": "(wp + ws)/2",
        "za": "(zp + zs)/2",
        "tuning": "za*zs/(zp*zs*(4*za^2 + ((wp - ws)/wa)^2) + ms/mp*za^2)",
        "response": "pi*S0/(4*zs*ws^3)*tuning*(zp*wp^3 + zs*ws^3)*wp/(4*za*wa^4)",
    }
    variables = {name: lognormal(*pair) for name, pair in moments.items()}
    return PublicProblem(variables, "Fs - 3*ks*sqrt(response)", pf, beta_form, define)


FRAME = "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6"
CUBIC = numbered(normal(10, 5), normal(9.9, 5))

PROBLEMS = {
    "RP8": PublicProblem(frame(0.2), FRAME, 7.90206e-4, 3.21164),
    "RP14": PublicProblem(
        numbered(
            uniform(70, 80),
            normal(39, 0.1),
            {"dist": "gumbel", "mean": 1500, "std": 350},
            normal(400, 0.1),
            normal(250000, 35000),
        ),
        "x1 - 32/(pi*x2^3)*sqrt(x3^2*x4^2/16 + x5^2)",
        7.7287e-4,
        3.194548,
    ),
    "RP22": PublicProblem(standard(2), "2.5 - (x1 + x2)/sqrt(2) + 0.1*(x1 - x2)^2", 4.20731e-3, 2.5),
    "RP24": PublicProblem(
        numbered(*[normal(10, 3)] * 2),
        "2.5 - 0.2357*(x1 - x2) + 0.00463*(x1 + x2 - 20)^4",
        2.85997e-3,
        2.500024,
    ),
    "RP25": PublicProblem(standard(2), "max(x1^2 - 8*x2 + 16, -16*x1 + x2 + 32)", 4.14856e-5, 3.368857),
    "RP28": PublicProblem(
        numbered(normal(78064, 11710), normal(0.0104, 0.00156)), "x1*x2 - 146.14", 1.4535e-7, 5.333124
    ),
    "RP31": PublicProblem(standard(2), "2 - x2 + 256*x1^4", 3.22668e-3, 2.0),
    "RP33": PublicProblem(standard(3), "min(3*sqrt(3) - x1 - x2 - x3, 3 - x3)", 2.5756e-3, 3.0),
    "RP35": PublicProblem(
        standard(2), "min(2 - x2 + exp(-0.1*x1^2) + (0.2*x1)^4, 4.5 - x1*x2)", 3.4791e-3, 3.0
    ),
    "RP38": PublicProblem(
        numbered(*(normal(mean, mean / 10) for mean in (350, 50.8, 3.81, 173, 9.38, 33.1, 0.036))),
        "15.59e4 - x1*x2^3/(2*x3^3)*(x4^2 - 4*x5*x6*x7^2 + x4*(x6 + 4*x5 + 2*x6*x7))"
        "/(x4*x5*(x4 + x6 + 2*x6*x7))",
        8.05041e-3,
        2.413401,
    ),
    "RP53": PublicProblem(
        numbered(normal(1.5, 1), normal(2.5, 1)),
        "sin(2.5*x1) + 2 - (x1^2 + 4)*(x2 - 1)/20",
        3.13205e-2,
        1.185172,
    ),
    "RP54": PublicProblem(
        numbered(*[{"dist": "exponential", "rate": 1}] * 20),
        total("x{}", 1, 20) + " - 8.951",
        9.90603e-4,
        1.593425,
    ),
    "RP55": PublicProblem(
        numbered(*[uniform(-1, 1)] * 2),
        "min(0.2 + 0.6*(x1 - x2)^4 - abs(x1 - x2)/sqrt(2), 5/sqrt(2) - 2.2 - abs(x1 - x2))",
        0.560012,
        0.257302,
    ),
    "RP57": PublicProblem(
        standard(2),
        "min(max(3 - x1^2 + x2^3, 2 - x1 - 8*x2), (x1 + 3)^2 + (x2 + 3)^2 - 4)",
        2.8241e-2,
        1.732385,
    ),
    "RP60": PublicProblem(
        numbered(*(lognormal(mean, mean / 10) for mean in (2200, 2100, 2300, 2000)), lognormal(1200, 480)),
        "min(x1 - x5, max(min(x2, x3, x4) - x5/2, x4 - x5, min(x2, x3) - x5))",
        4.4840e-2,
        1.697092,
    ),
    "RP63": PublicProblem(standard(100), "0.1*" + total("x{}^2", 2, 100) + " - 4.5 - x1", 3.76944e-4, -4.5),
    "RP75": PublicProblem(standard(2), "3 - x1*x2", 9.8193e-3, 2.44949),
    "RP77": PublicProblem(
        numbered(normal(10, 0.5), normal(0, 1), normal(4, 1)),
        "where(x3 <= 5, x1 - x2 - x3, x3 - x2)",
        2.6914e-7,
        4.582576,
    ),
    "RP89": PublicProblem(standard(2), "min(8 - x1^2 - x2, 6 - x1/5 - x2)", 5.47128e-3, 2.783882),
    "RP91": PublicProblem(
        numbered(
            normal(0.07433, 0.005), normal(0.1, 0.01), normal(13, 60), normal(4751, 48), normal(-684, 11)
        ),
        "min(0.847 + 0.96*x2 + 0.986*x3 - 0.216*x4 + 0.077*x2^2 + 0.11*x3^2 + 7/378*x4^2"
        " - x3*x2 - 0.106*x2*x4 - 0.11*x3*x4,"
        " 84000*x1/sqrt(x3^2 + x4^2 - x3*x4 + 3*x5^2) - 1, 84000*x1/abs(x4) - 1)",
        7.0026e-4,
        3.19532,
    ),
    "RP107": PublicProblem(standard(10), "5*sqrt(10) - " + total("x{}", 1, 10), 2.86652e-7, 5.0),
    "RP110": PublicProblem(
        standard(2),
        "min(where(x1 <= 3.5, 0.85 - 0.1*x1, 4 - x1), where(x2 <= 2, 2.3 - x2, 0.5 - 0.1*x2))",
        3.19579e-5,
        4.0,
    ),
    "RP111": PublicProblem(standard(2), "12.5 - abs(x1*x2)", 8.0343e-7, 5.0),
    "four_branch": PublicProblem(
        standard(2),
        "min(3 + 0.1*(x1 - x2)^2 - abs(x1 + x2)/sqrt(2), 7/sqrt(2) - abs(x1 - x2))",
        2.2228e-3,
        3.0,
    ),
    "r_minus_s": PublicProblem(numbered(normal(4, 1), normal(2, 1)), "x1 - x2", 7.86496e-2, 1.414214),
    "axial_beam": PublicProblem(
        numbered(lognormal(300, 30), normal(75000, 5000)), "x1 - x2/(100*pi)", 2.91982e-2, 1.881047
    ),
    "cantilever": PublicProblem(
        numbered(normal(1000, 200), normal(250, 37.5)), "0.01846154 - 74.76923*x1/x2^3", 9.51381e-3, 2.330921
    ),
    "cubic": PublicProblem(CUBIC, "x1^3 + x2^3 - 18", 5.70846e-3, 2.225988),
    "mixed_cubic": PublicProblem(CUBIC, "x1^3 + x1^2*x2 + x2^3 - 18", 5.8113e-3, 2.298252),
    "quartic": PublicProblem(numbered(*[normal(10, 5)] * 2), "x1^4 + 2*x2^4 - 20", 1.8526e-3, 2.365454),
    "noisy_frame": PublicProblem(
        frame(0.3), f"{FRAME} + 0.001*" + total("sin(100*x{})", 1, 6), 1.21998e-2, 2.348131
    ),
    "damped_oscillator_15": damped_oscillator(15, 4.77856e-3, 2.016415),
    "damped_oscillator_21.5": damped_oscillator(21.5, 4.4026e-5, 3.392194),
    "damped_oscillator_27.5": damped_oscillator(27.5, 3.7848e-7, 4.471243),
    "undamped_oscillator": PublicProblem(
        numbered(
            normal(1, 0.05), normal(1, 0.1), normal(0.1, 0.01), normal(0.5, 0.05), *[normal(1, 0.2)] * 2
        ),
        "3*x4 - abs(2*x5/(x2 + x3)*sin(sqrt((x2 + x3)/x1)*x6/2))",
        2.85617e-2,
        1.865108,
    ),
    "gayton_hat": PublicProblem(standard(2), "0.5*(x1 - 2)^2 - 1.5*(x2 - 5)^3 - 3", 2.87454e-5, 3.932419),
    "short_column": PublicProblem(
        numbered(normal(500, 100), normal(2000, 400), lognormal(5, 0.5)),
        "1 - 4*x2/(8.668*25^2*x3) - (x1/(8.668*25*x3))^2",
        5.97156e-3,
        2.499652,
        pairs=[["x1", "x2", 0.5]],
    ),
}
