# A made-up vessel with everything that the example trawler lacks.
version: 1
vessel: {id: factory-ship, name: Made-up factory ship}
rules: abs-2019
timing: {clear_after: 5s, silence_for: 30s, escalate_after: 2m}
guidance:
  gas_alarm: Muster on the foredeck.
  link_lost: Call the electrician.
links:
  aft: {endpoint: "opc.tcp://127.0.0.1:4840", security: none, timeout: 1s, heartbeat: ns=1;s=Beat}
  fore: {endpoint: "opc.tcp://127.0.0.1:4841", security: none, timeout: 1s}
spaces:
  - id: plant
    name: Plant room
    kind: machinery
    alarm_ppm: 20
    shutdown_ppm: 200
    de_energise_ppm: 5000
    ventilation: {outlet_distance_m: 9.9}
    detectors:
      - {tag: P1, link: aft, node: ns=1;s=P1, range_ppm: 100, position: Above the pump}
      - {tag: P2, link: aft, node: ns=1;s=P2, range_ppm: 10000, levels: [shutdown, de_energise]}
    inputs:
      - {tag: PH, link: aft, node: ns=1;s=PH, kind: condenser_ph, low: 5, high: 9}
      - {tag: BILGE, link: aft, node: ns=1;s=BILGE, kind: bilge_high, delay: 3s}
      - {tag: DOOR, link: aft, node: ns=1;s=DOOR, kind: door_open, invert: true}
      - {tag: ESTOP, link: aft, node: ns=1;s=ESTOP, kind: emergency_stop_button, invert: true}
    outputs:
      - {tag: P-HORN, link: aft, node: ns=1;s=P-HORN, kind: sounder}
      - {tag: P-DELUGE, link: aft, node: ns=1;s=P-DELUGE, kind: deluge, feedback: ns=1;s=P-DELUGE.FB, within: 3s}
      - {tag: STANDBY, link: fore, node: ns=1;s=STANDBY, kind: deluge_pump, standby_for: DUTY}
      - {tag: DUTY, link: aft, node: ns=1;s=DUTY, kind: deluge_pump}
      - {tag: P-VALVE, link: aft, node: ns=1;s=P-VALVE, kind: isolation_valve, line: supply}
      - {tag: P-STOP, link: aft, node: ns=1;s=P-STOP, kind: shutdown, after: 20s, also_from: [tunnel]}
      - {tag: P-FAN, link: aft, node: ns=1;s=P-FAN, kind: gas_evacuation, also_from: [tunnel]}
      - {tag: P-POWER, link: aft, node: ns=1;s=P-POWER, kind: power_isolation}
  - id: lobby
    name: Lobby
    kind: corridor
    serves: plant
    on_blind: shutdown
    detectors:
      - {tag: L1, link: fore, node: ns=1;s=L1, range_ppm: 1000}
    inputs:
      - {tag: L-DELUGE, link: fore, node: ns=1;s=L-DELUGE, kind: deluge_button}
      - {tag: L-SCREENS, link: fore, node: ns=1;s=L-SCREENS, kind: water_screen_button}
    outputs:
      - {tag: L-SCREEN, link: fore, node: ns=1;s=L-SCREEN, kind: water_screen}
  - id: tunnel
    name: Freezing tunnel
    kind: refrigerated
    on_blind: shutdown
    guidance: {gas_alarm: Leave by the forward door.}
    detectors:
      - {tag: T1, link: fore, node: ns=1;s=T1, range_ppm: 1000, calibrated: 2026-05-02, calibration_interval: 31d}
    inputs:
      - {tag: T-SILENCE, link: fore, node: ns=1;s=T-SILENCE, kind: silence_button}
      - {tag: T-ACK, link: fore, node: ns=1;s=T-ACK, kind: acknowledge_button}
      - {tag: T-RESET, link: fore, node: ns=1;s=T-RESET, kind: reset_button, delay: 1s}
      - {tag: T-TEST, link: fore, node: ns=1;s=T-TEST, kind: lamp_test_button}
      - {tag: FLAP, link: fore, node: ns=1;s=FLAP, kind: status, name: Port flap}
    outputs:
      - {tag: T-HORN, link: fore, node: ns=1;s=T-HORN, kind: sounder}
      - {tag: T-LAMP, link: fore, node: ns=1;s=T-LAMP, kind: beacon}
      - {tag: T-SUPPLY, link: fore, node: ns=1;s=T-SUPPLY, kind: isolation_valve, line: supply}
      - {tag: T-DELUGE, link: fore, node: ns=1;s=T-DELUGE, kind: deluge}
      - {tag: T-FAN, link: fore, node: ns=1;s=T-FAN, kind: gas_evacuation}
      - {tag: T-POWER, link: fore, node: ns=1;s=T-POWER, kind: power_isolation}
  - id: passage
    name: Tunnel passage
    kind: corridor
    serves: tunnel
    detectors:
      - {tag: C1, link: fore, node: ns=1;s=C1, range_ppm: 1000}
      - {tag: C2, link: fore, node: ns=1;s=C2, range_ppm: 20000, levels: [de_energise]}
    inputs:
      - {tag: C-STOP, link: aft, node: ns=1;s=C-STOP, kind: emergency_stop_button, delay: 1s}
  - id: vent
    name: Tunnel relief line
    kind: relief_line
    serves: tunnel
    detectors:
      - {tag: V1, link: fore, node: ns=1;s=V1, range_ppm: 1000}
  - id: mast
    name: Plant relief line
    kind: relief_line
    serves: plant
    alarm_ppm: 500
    detectors:
      - {tag: V2, link: fore, node: ns=1;s=V2, range_ppm: 1000}
  - id: bridge
    name: Bridge
    kind: control_station
    inputs:
      - {tag: MAINS, link: fore, node: ns=1;s=MAINS, kind: power_failure}
      - {tag: OTHER, link: fore, node: ns=1;s=OTHER, kind: alarm, name: Oil separator, high: 80, unit: °C}
      - {tag: TANK, link: fore, node: ns=1;s=TANK, kind: deluge_tank_level, low: 80}
    outputs:
      - {tag: HORN, link: fore, node: ns=1;s=HORN, kind: sounder}
      - {tag: LAMP, link: fore, node: ns=1;s=LAMP, kind: beacon}
