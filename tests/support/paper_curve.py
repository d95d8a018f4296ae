"""The paper's Lagrangian step in NumPy, term by term as its appendix has it."""

import numpy as np

from support.cyclic import woodbury_solve


def shifts(values):
    """Items i − 2, i − 1, i + 1 and i + 2."""
    padded = np.concatenate([values[-2:], values, values[:2]])
    return padded[:-4], padded[1:-3], padded[3:-1], padded[4:]


def paper_step(state, tau, omega):
    x, r, k = state[:2], state[2], state[3]
    q = (r + shifts(r)[2]) / 2
    _, km, kp, _ = shifts(k)
    beta = -((kp - k) / q - (k - km) / shifts(q)[1]) / r - k**3 / 2
    rkb, length = r * k * beta, r.sum()
    alpha = np.zeros_like(r)
    if omega is not None:
        alpha = np.cumsum(rkb - r * rkb.sum() / length + omega * (length / len(r) - r))
    am = shifts(alpha)[1]
    r = np.exp(np.log(r) + tau * (alpha - am - rkb) / r)
    _, rm, rp, rpp = shifts(r)
    q = (r + rp) / 2
    qmm, qm, qp, _ = shifts(q)

    a, e = 1 / (qm * rm * qmm), 1 / (q * rp * qp)
    b = -(1 / (r * q * qm) + 1 / (r * qm**2) + 1 / (qm**2 * rm) + a) + am / 2
    d = -(e + 1 / (q**2 * rp) + 1 / (r * q**2) + 1 / (r * q * qm)) - alpha / 2
    c = 1 / (q**2 * rp) + 1 / (r * q**2) + 2 / (r * q * qm) + 1 / (r * qm**2) + 1 / (qm**2 * rm)
    c += r / tau - rkb + alpha / 2 - am / 2
    f = r / tau * k + (k**3 - km**3) / (2 * qm) - (kp**3 - k**3) / (2 * q)
    k = woodbury_solve(np.array([a, b, c, d, e]), f[None])[0]

    a, e = 1 / (r * qm * rm), 1 / (rp * qp * rpp)
    b = -(a + 1 / (r**2 * qm) + 1 / (r**2 * q) + 1 / (r * q * rp)) + 1.5 * k**2 / r + alpha / 2
    d = -(1 / (r * q * rp) + 1 / (rp**2 * q) + 1 / (rp**2 * qp) + e)
    d += 1.5 * shifts(k)[2] ** 2 / rp - alpha / 2
    c = q / tau - (a + b + d + e)
    x = woodbury_solve(np.array([a, b, c, d, e]), q / tau * x)
    return np.array([*x, r, k])
