# Alertmanager settings for the rules in alerts.yaml. Replace every example address.
# Each alert is mailed. A critical one also goes to a service that telephones the person on duty.
global:
  smtp_smarthost: mail.example:587
  smtp_from: nh3guard@office.example
  # smtp_auth_username: nh3guard
  # smtp_auth_password_file: /etc/prometheus/mail.password

route:
  receiver: mail
  # Both sides of a pair raise the same alert, and one message serves for both.
  group_by: [vessel, alertname]
  group_wait: 10s
  group_interval: 1m
  repeat_interval: 12h
  routes:
    - matchers: [severity="critical"]
      receiver: call
      group_wait: 0s
      repeat_interval: 15m
      continue: true
    - receiver: mail

receivers:
  - name: mail
    email_configs:
      - to: superintendent@office.example
        send_resolved: true
        headers: {Subject: "{{ .Status | toUpper }}: {{ (index .Alerts 0).Annotations.summary }}"}
  - name: call
    webhook_configs:
      - url: https://calls.example/alertmanager
        send_resolved: false
