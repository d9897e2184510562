# An invented vessel for the survey's tests: small, with short timers.
version: 1
vessel: {id: skiff, name: Test skiff, length_m: 40}
rules: abs-2019
timing: {poll: 20ms, clear_after: 100ms, silence_for: 30s, escalate_after: 10m}
links:
  plc: {endpoint: "opc.tcp://127.0.0.1:4840", security: none, timeout: 1500ms, watchdog: ns=1;s=Watchdog}
mqtt: {broker: embedded, listen: "127.0.0.1:0"}

spaces:
  - id: plant
    name: Plant room
    kind: machinery
    floor_area_m2: 30
    volume_m3: 100
    largest_charge_kg: 400
    ventilation: {normal_m3_h: 3000, evacuation_m3_h: 2100, outlet_distance_m: 12, outlet_height_m: 3}
    detectors:
      - {tag: GAS-1, node: ns=1;s=GAS-1, range_ppm: 1000, signal: 4-20mA, raw_range: [0, 27648]}
      - {tag: HIGH-1, node: ns=1;s=HIGH-1, range_ppm: 10000, levels: [de_energise]}
    inputs:
      - {tag: FLOW-1, node: ns=1;s=FLOW-1, kind: ventilation_running}
      - {tag: PH-1, node: ns=1;s=PH-1, kind: condenser_ph, high: 9, delay: 100ms}
      - {tag: PUSH-1, node: ns=1;s=PUSH-1, kind: water_screen_button}
    outputs:
      - {tag: HORN-1, node: ns=1;s=HORN-1, kind: sounder}
      - {tag: LAMP-1, node: ns=1;s=LAMP-1, kind: beacon}
      - {tag: SCREEN-1, node: ns=1;s=SCREEN-1, kind: water_screen}
      - {tag: FAN-1, node: ns=1;s=FAN-1, kind: gas_evacuation, feedback: ns=1;s=FAN-1.FB, within: 2s}
      - {tag: STOP-1, node: ns=1;s=STOP-1, kind: shutdown, invert: true, after: 200ms}
      - {tag: POWER-1, node: ns=1;s=POWER-1, kind: power_isolation}

  - id: hold
    name: Hold
    kind: refrigerated
    detectors:
      - {tag: GAS-2, node: ns=1;s=GAS-2, range_ppm: 1000}
    outputs:
      - {tag: HORN-2, node: ns=1;s=HORN-2, kind: sounder}
      - {tag: LAMP-2, node: ns=1;s=LAMP-2, kind: beacon}
      - {tag: SCREEN-2, node: ns=1;s=SCREEN-2, kind: water_screen}
      - {tag: SUPPLY-2, node: ns=1;s=SUPPLY-2, kind: isolation_valve, line: supply, invert: true, feedback: ns=1;s=SUPPLY-2.FB, within: 2s}
      - {tag: RETURN-2, node: ns=1;s=RETURN-2, kind: isolation_valve, line: return, invert: true}

  - id: bridge
    name: Bridge
    kind: control_station
    outputs:
      - {tag: HORN-9, node: ns=1;s=HORN-9, kind: sounder}
      - {tag: LAMP-9, node: ns=1;s=LAMP-9, kind: beacon}
      - {tag: CALL-9, node: ns=1;s=CALL-9, kind: engineers_alarm}
