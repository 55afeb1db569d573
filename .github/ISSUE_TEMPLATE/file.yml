name: A problem with a file
description: A file is refused or misread, or another program cannot use what Varioport wrote.
body:
  - type: textarea
    id: story
    attributes:
      label: What happened
      description: What did you do, what did Varioport say, and which version do you have?
    validations:
      required: true
  - type: textarea
    id: file
    attributes:
      label: The file
      description: Drop it here in a zip, or paste the lines that go wrong. Which program made it?
    validations:
      required: true
