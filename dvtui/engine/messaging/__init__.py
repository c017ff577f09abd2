"""The engine of node objects: each knows only its own links and what it is sent.

A `Router` is one node running one protocol. A `Fabric` holds the routers and tells them of edits, and its
subclasses are the schedules, which decide when a message is fetched from one router and handed to another.
"""
