# A car backs into a gap of 6.4 m between two others, beside a kerb.
environment:
  min: [-12, -1]
  max: [12, 6]
  margin: 0.05
  obstacles:
    - {type: box, center: [0, -1.55], size: [30, 0.5]}
    - {type: box, center: [-4.1, 0], size: [4.6, 1.9]}
    - {type: box, center: [6.9, 0.05], size: [4.6, 1.9], angle: 0.03}
    - {type: box, center: [-9.6, -0.05], size: [4.4, 1.8]}
    - {type: box, center: [0, 7.2], size: [30, 0.5]}
robots:
  - type: ackermann
    start: [-9, 3, 0, 0, 0]
    goal: [0, 0, 0, 0, 0]
