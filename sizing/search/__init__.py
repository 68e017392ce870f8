"""From plant power to the cheapest design that passes. Start reading at `optimise.py`.

Each folder imports only those before it: `problem`, `sizes`, `objectives`, `settings`, `strategy`.
`docs/architecture.md` has a diagram and a glossary.
"""
