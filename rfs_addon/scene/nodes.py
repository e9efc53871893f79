"""Short ways to build node trees."""

from typing import Any


def node_tree(block: Any) -> Any:
    """Return the emptied node tree of a material or a world."""
    if block.node_tree is None:
        block.use_nodes = True
    block.node_tree.nodes.clear()
    return block.node_tree


def add_node(tree: Any, kind: str, x: float, y: float) -> Any:
    node = tree.nodes.new(kind)
    node.location = x, y
    return node


def mix_colors(tree: Any, factor: Any, result: Any, x: float) -> list[Any]:
    """Feed ``result`` with a mix of two colours, and return their sockets."""
    mix = add_node(tree, "ShaderNodeMix", x, 0)
    mix.data_type = "RGBA"
    tree.links.new(factor, mix.inputs[0])
    tree.links.new(next(socket for socket in mix.outputs if socket.type == "RGBA"), result)
    return [socket for socket in mix.inputs if socket.type == "RGBA"]


def math_node(tree: Any, operation: str, x: float, y: float, *operands: Any) -> Any:
    """Return the result of an operation on sockets and numbers."""
    node = add_node(tree, "ShaderNodeMath", x, y)
    node.operation = operation
    for socket, operand in zip(node.inputs, operands, strict=False):
        if isinstance(operand, float):
            socket.default_value = operand
        else:
            tree.links.new(operand, socket)
    return node.outputs[0]
