# Every key, on a made-up vessel.
version: 1
vessel: {id: Havbris_2, name: "Håvbris <script>Сокол", length_m: 48.5}
rules: cr-2024
timing: {poll: 10ms, clear_after: 300ms, silence_for: 1m30s, escalate_after: 5 min}
guidance: {gas_alarm: Muster forward., bilge_high: Start the ejector.}
links:
  gas:
    endpoint: opc.tcp://gas.example/ua
    security: Basic256Sha256
    timeout: 500ms
    heartbeat: i=2258
    watchdog: NS=02;I=0017
    server_fingerprint: AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:AB:01
    username: guard
    password_file: secrets/plc
  plant: {endpoint: "opc.tcp://[::1]:4841", security: none}
spaces:
  - {id: lobby, kind: corridor, serves: Plant}
  - id: plant
    name: Plant room
    kind: engine_room
    alarm_ppm: 20
    shutdown_ppm: 150
    de_energise_ppm: 5000
    on_blind: shutdown
    guidance: {blind: Take the portable detector.}
    floor_area_m2: 1
    volume_m3: 2
    largest_charge_kg: 3
    branch_charge_kg: 4
    release_sources: [Receiver]
    ventilation: {normal_m3_h: 5, evacuation_m3_h: 6, outlet_distance_m: 7, outlet_height_m: 0}
    hood: {volume_m3: 9, flow_m3_h: 10}
    deluge: {flow_l_min: 11, tank_l: 12, drainage_l_min: 13}
    detectors:
      - tag: AT-1
        name: Receiver head
        link: GAS
        node: nsu=urn:maker:plc;s="DB"."Gas 1"
        range_ppm: 100
        signal: 4-20mA
        raw_range: [0, 27648]
        fault_below_ma: 3.625
        fault_above_ma: 21
        levels: [shutdown, alarm]
        exhaust_duct: true
        position: Deckhead
        above: Receiver
        calibrated: 2026-03-31
        calibration_interval: 26w
    inputs:
      - {tag: PT-1, name: Main, link: plant, node: ns=2;i=17, kind: deluge_pressure, low: -0.5, high: 9, unit: bar, delay: 3s, invert: true}
    outputs:
      - {tag: P-2, link: plant, node: ns=2;i=2, kind: deluge_pump, standby_for: p-1}
      - {tag: P-1, link: plant, node: ns=2;i=1, kind: deluge_pump, feedback: ns=2;i=17}
      - {tag: XV-1, name: King valve, link: plant, node: ns=2;i=3, kind: isolation_valve, line: supply, invert: yes,
         after: 1.5s, also_from: [Lobby, plant], feedback: ns=2;i=4, within: 30s}
mqtt:
  listen: 0.0.0.0:8883
  reader: {username: bridge, password_env: BRIDGE_PASSWORD}
  tls: {cert_file: broker.crt, key_file: broker.key}
panel: {tls: {cert_file: panel.crt, key_file: panel.key}, open_viewing: true, hosts: [NH3.ship.example]}
bridge: {tcp_listen: ":10110", udp_send: 239.192.0.1:60001, udp_listen: 239.192.0.2:60002, source: er0007}
storage: {keep_events: 180d, max_log_mib: 64, max_history_mib: 128}
