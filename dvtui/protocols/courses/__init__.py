"""The courses whose students' routers run unchanged, one module each."""

from dvtui.protocols.courses import cs145, cs168, routesim

COURSES = (cs168.COURSE, cs145.COURSE, routesim.COURSE)
