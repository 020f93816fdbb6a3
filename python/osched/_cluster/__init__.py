"""Work on many cores or machines: batches of models, and one search that all workers share."""

from functools import partial

from osched._solving.solve import SolverFor


def solver_for(cluster: object, checkpoint: object) -> "SolverFor | None":
    """What these arguments of `Model.solve` put in place of the plain solver, if anything."""
    if cluster is None and checkpoint is None:
        return None
    from osched._cluster.shared import shared_solver

    return partial(shared_solver, cluster=cluster, checkpoint=checkpoint)
