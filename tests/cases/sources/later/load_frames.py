import pandas

import steplift

for name in ("stays", "flights"):
    steplift.load(pandas.read_csv(f"logs/{name}.csv"), "db", replace=True)
