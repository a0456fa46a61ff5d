"""The models themselves. X is VIX as a decimal, and S is SPX over its forward.

    dX      = μ(t, X)·dt + σ_LV(t, X)·X·dW + lifts                  `diffusion` and `lifts`
    d log S = drift + √(ψ(t, X)·diffusive share)·dB + jumps          `model` and `jumps`, with dB·dW = ρ·dt
    X_t²    = E[∫ψ over the next 30 days | X_t] / (30 days)          the VIX identity

The paper's model starts from X and derives ψ: see `coupling`. The default model starts from ψ and derives X: see
`joint.factor`. Either ends as a `model.Model`, which is tables on a `lattice`, and is all that pricing needs.
Its equations are solved by `generator`.
"""
