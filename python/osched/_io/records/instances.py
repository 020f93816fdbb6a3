"""Finds a shop's own object, in a document that wraps it or holds several."""

from typing import Any

from osched._io.kinds import choose_instance
from osched._io.records.keys import Keys, own_names
from osched._io.records.nodes import Node, is_matrix, is_nested
from osched._io.tables.headers import key_of


def shop_members(root: Node, keys: Keys, instance: str | int | None) -> tuple[Node, list[Node]]:
    """The shop that is meant, and its members together with those of the object around it."""
    is_object = isinstance(root.value, dict)
    children = [] if _is_shop(root.value, keys) else _unwrapped(root, keys)
    shops = [child for child in children if _is_shop(child.value, keys)]
    if not shops:
        choose_instance([""], instance, root.file)
        return root, root.children() if is_object else []
    others = [child for child in children if not _is_shop(child.value, keys)]
    if others and not is_object:
        raise others[0].error("is no shop, unlike the others")
    names = [str(s.key or next((s.value[key] for key in own_names(s.value)), "")) for s in shops]
    shop = shops[choose_instance(names, instance, root.file)]
    return shop, others + shop.children()


def _unwrapped(node: Node, keys: Keys) -> list[Node]:
    """Its children. One that only wraps shops, such as "instances", is replaced by its own."""
    children = []
    for child in node.children():
        may_wrap = isinstance(child.value, dict) or key_of(child.key) == "instances"
        is_open = may_wrap and is_nested(child.value) and not _is_shop(child.value, keys)
        inner = _unwrapped(child, keys) if is_open and child.key is not None else []
        children += inner if any(_is_shop(each.value, keys) for each in inner) else [child]
    return children


def _is_shop(value: Any, keys: Keys) -> bool:
    """Whether it is an object with jobs or with a matrix of times."""
    if not isinstance(value, dict):
        return False
    for key, member in value.items():
        if is_nested(member):
            roles = keys.roles_of_items(key)
            # A job, too, may have its steps under "routing" or "order".
            if "job" in roles and "route" not in roles and "order" not in keys.roles(key):
                return True
            if ("duration" in roles or key == "instance") and is_matrix(member):
                return True
    return False
