- id: plantrel-check
  name: plantrel check
  description: Find mistakes in plant files, and enforce their requirements.
  entry: plantrel check
  language: python
  files: (^|/)plants/.*\.(ya?ml|json)$|\.plant\.(ya?ml|json)$
