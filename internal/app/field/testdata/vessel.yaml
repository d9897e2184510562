# A made-up vessel.
version: 1
vessel: {id: test, name: Test vessel}
rules: abs-2019
timing: {poll: 20ms, clear_after: 100ms}
links:
  plc:
    endpoint: opc.tcp://127.0.0.1:4840
    security: none
    timeout: 5s
    heartbeat: nsu=urn:plant;s=heartbeat
    watchdog: nsu=urn:plant;s=watchdog
spaces:
  - id: factory
    name: Factory deck
    kind: refrigerated
    detectors:
      - {tag: AT-1, node: nsu=urn:plant;s=AT-1, range_ppm: 1000}
      - {tag: AT-2, node: nsu=urn:plant;s=AT-2, range_ppm: 1000}
      - {tag: AT-3, node: nsu=urn:plant;s=AT-3, range_ppm: 1000}
    outputs:
      - {tag: XV-1, node: nsu=urn:plant;s=XV-1, kind: isolation_valve, line: supply, invert: true}
      - {tag: XV-2, node: nsu=urn:plant;s=XV-2, kind: isolation_valve, line: return}
      - {tag: DELUGE, node: nsu=urn:plant;s=DELUGE, kind: deluge, feedback: nsu=urn:plant;s=FLOW, within: 60s}
  - id: ecr
    name: Engine control room
    kind: control_station
    outputs:
      - {tag: HORN, node: nsu=urn:plant;s=HORN, kind: sounder}
