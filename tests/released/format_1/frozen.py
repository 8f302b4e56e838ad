"""The model behind the stored results. Any edit, even to this line, would rightly invalidate them."""


def simulate(params, seed):
    return {"y": params["x"] + seed % 7, "path": [0, seed % 3, params["x"]], "events": {"size": [seed % 5]}}
