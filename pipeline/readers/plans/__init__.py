"""How a plain table is read: `infer` makes every guess and returns a plan, and `execute` follows it."""
