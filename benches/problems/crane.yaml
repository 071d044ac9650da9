# A crane lifts a swinging load over a wall.
environment:
  min: [0, 0]
  max: [20, 10]
  margin: 0.1
  obstacles:
    - {type: box, center: [10, 3], size: [1, 6]}
robots:
  - start: [3, 1, 0, 0, 0, 0]
    goal: [17, 1, 0, 0, 0, 0]
    goal_weights: [1, 1, 9, 1, 1, 9]
    goal_tolerance: 0.1
    model:
      name: crane
      dt: 0.1
      states:
        - {name: x, min: 0, max: 20}
        - {name: h, min: 0.5, max: 9}
        - {name: swing, min: -0.35, max: 0.35}
        - {name: vx, min: -2, max: 2}
        - {name: vh, min: -1, max: 1}
        - {name: omega, min: -1.5, max: 1.5}
      actions:
        - {name: ax, min: -1, max: 1}
        - {name: ah, min: -1, max: 1}
      let:
        rope: 10 - h
        load_x: x + rope * sin(swing)
        load_y: 10 - rope * cos(swing)
      dynamics:
        x: vx
        h: vh
        swing: omega
        vx: ax
        vh: ah
        omega: -(9.81 * sin(swing) + ax * cos(swing) - 2 * vh * omega) / rope
      bodies:
        - {type: sphere, radius: 0.5, at: [load_x, load_y]}
        - {type: capsule, radius: 0.05, from: [x, 10], to: [load_x, load_y]}
