# The keys that every-key.yaml lacks, on a made-up vessel.
version: 1
vessel: {id: v, imo: IMO 1234567, class_number: C-1, flag: Nowhere, owner: Owner, yard: Yard, revision: B, date: 2026-03-31}
rules: abs-2019
pair: {a: 192.0.2.21:7400, b: 192.0.2.22:7400, secret_file: pair.secret}
links:
  plc: {endpoint: opc.tcp://192.0.2.10, security: aes256_sha256_rsapss, watchdog: ns=1;s=W, watchdog_b: ns=1;s=W.B}
  bus: {endpoint: MODBUS://192.0.2.30/, timeout: 300ms, poll: 1s, heartbeat: {input: 0x10}}
  rs: {endpoint: modbus+serial:///dev/ttyUSB0, baud: 9600, parity: none, stop_bits: 2}
deck_plan: {drawing: deck.svg, width: 60, height: 20}
spaces:
  - id: room
    kind: machinery
    confirm_within: 20s
    class_approval: Letter 7
    rise_ppm_min: 10
    plan: {x: 1, y: 2, width: 12, height: 8, doors: [[13, 4]]}
    detectors:
      - tag: A
        link: plc
        node: {id: "ns=1;s=Gas, id: 2}", element: 3}
        range_ppm: 1000
        make: Maker
        serial_number: 007
        at: [3, 4.5]
        status:
          - {node: {id: ns=1;s=Flags, element: 3, bit: 6}, means: fault}
          - {node: ns=1;s=State, unless: [1], means: offline}
          - {values: [3, 0x7FFF], means: over_range}
      - {tag: B, link: bus, device: 3, node: {register: 40003, type: float32, order: cdab}, range_ppm: 1000,
         status: [{node: {holding: 6}, unless: 1, means: offline}]}
      - {tag: C, link: rs, device: 4, model: honeywell-xnx, order: cdab, range_ppm: 1000}
    inputs:
      - {tag: I, link: bus, node: {register: 10001}, kind: engineers_call_button}
    outputs:
      - {tag: O, link: bus, device: 9, node: {coil: 16}, node_b: {coil: 17}, feedback: {device: 8, register: 300002, bit: 15}, kind: common_fault}
modbus: {listen: 192.0.2.21:502}
mqtt: {compact: 10m}
panel: {language: [es, zh-tw], messages: words}
gas_test: {tolerance_percent: 10, zero_ppm: 3, t90: 90s, interval: 90d}
