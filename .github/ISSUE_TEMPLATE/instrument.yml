name: A problem with an instrument, or a success
description: No driver has met real hardware yet, so every report helps.
body:
  - type: input
    id: model
    attributes:
      label: Model
      description: As it is printed on the instrument.
      placeholder: Flytec 6030
    validations:
      required: true
  - type: input
    id: firmware
    attributes:
      label: Firmware
      description: The instrument shows it when it starts. So does the Instrument screen of Varioport.
    validations:
      required: true
  - type: input
    id: computer
    attributes:
      label: Varioport's version, your computer and your cable
      placeholder: 0.4.0, Windows 11, the original USB cable
    validations:
      required: true
  - type: textarea
    id: story
    attributes:
      label: What happened
      description: What did you do, what did Varioport say, and what does the instrument show now?
    validations:
      required: true
  - type: textarea
    id: trace
    attributes:
      label: Trace
      description: >-
        A trace records everything that passed over the cable. On the page, tick "Record a trace" on
        the Instrument screen. On the command line, add `--trace problem.txt`. Repeat the job, and
        drop the file here. It may hold your name, your waypoints and your flights. For an instrument
        that is a USB drive, list its folders instead.
