# Prometheus alert rules for nh3guard. They are for a shore office or a ship's IT
# watch, and are no part of the protection: the controller acts without them.
# They expect the scrape job to be named nh3guard.
groups:
  - name: nh3guard-gas
    rules:
      - alert: AmmoniaAlarm
        expr: nh3guard_space_level == 1
        labels: {severity: warning}
        annotations:
          summary: "Ammonia alarm in {{ $labels.space }} on {{ $labels.vessel }}"
      - alert: AmmoniaShutdown
        expr: nh3guard_space_level >= 2
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.space }} on {{ $labels.vessel }} is shut down until the crew resets it"
      - alert: AmmoniaPersonTrapped
        expr: nh3guard_alarm_active{kind="person_trapped"} == 1
        labels: {severity: critical}
        annotations:
          summary: "A person is trapped in {{ $labels.space }} on {{ $labels.vessel }}"
      - alert: AmmoniaAlarmUnanswered
        expr: sum by (vessel) (nh3guard_alarms_unacknowledged{priority=~"emergency|alarm"}) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "An alarm on {{ $labels.vessel }} has not been acknowledged for 5 minutes"
      - alert: AmmoniaExposureHigh
        expr: nh3guard_space_mean_ppm{window="15m"} > 35 or nh3guard_space_mean_ppm{window="480m"} > 25
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.window }} mean in {{ $labels.space }} on {{ $labels.vessel }} is over its exposure limit"

  - name: nh3guard-protection
    rules:
      - alert: AmmoniaControllerUnreachable
        expr: up{job="nh3guard"} == 0 or absent(up{job="nh3guard"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No metrics from nh3guard {{ $labels.instance }}, so the plant's state is unknown"
      - alert: AmmoniaControllerStalled
        expr: nh3guard_event_loop_running == 0
        labels: {severity: critical}
        annotations:
          summary: "The controller on {{ $labels.vessel }} has stalled, and its watchdog in the PLC has stopped"
      - alert: AmmoniaControllerRestarting
        expr: changes(nh3guard_start_time_seconds[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: "The controller on {{ $labels.vessel }} has restarted {{ $value }} times in 30 minutes"
      - alert: AmmoniaLinkLost
        expr: nh3guard_link_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The controller on {{ $labels.vessel }} has lost link {{ $labels.link }}"
      # These two use the controller's own alarms, which a lost link does not multiply.
      - alert: AmmoniaSpaceBlind
        expr: nh3guard_alarm_active{kind="blind"} == 1
        labels: {severity: critical}
        annotations:
          summary: "Gas in {{ $labels.space }} on {{ $labels.vessel }} would not be detected"
      - alert: AmmoniaSensorFault
        expr: nh3guard_alarm_active{kind="detector_fault"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.tag }} on {{ $labels.vessel }} is faulty"
      - alert: AmmoniaOutputFailed
        expr: nh3guard_output_failed == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.tag }} on {{ $labels.vessel }} has failed to operate"
      - alert: AmmoniaPairDegraded
        expr: nh3guard_alarm_active{kind=~"partner_lost|partner_differs"} == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The pair of controllers on {{ $labels.vessel }} reports {{ $labels.kind }}"
      # One inhibit lasts 8 hours at most, so this means that it is being renewed.
      - alert: AmmoniaDetectorLeftInhibited
        expr: nh3guard_detector_inhibited == 1
        for: 9h
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.tag }} on {{ $labels.vessel }} has been inhibited for 9 hours"
      - alert: AmmoniaControllerNeedsAttention
        expr: nh3guard_alarm_active{kind=~"storage_failed|mqtt_lost|component_failed|watchdog_failed|calibration_due|state_lost|design_check_failed|gas_test_failed"} == 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.id }} on {{ $labels.vessel }}"
