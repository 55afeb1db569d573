from varioport.model import Shape, Zone


def sector(radius, half, inner=None, inner_half=None, **more):
    sizes = {"half_angle": half, "inner_radius": inner, "inner_half_angle": inner_half}
    return Zone(radius, Shape.SECTOR, **sizes, **more)
