- id: fslogic-check
  name: fslogic check
  description: Prove the types of a feature system declaration consistent.
  entry: fslogic check --each
  language: python
  files: \.(fsl|fsd)$
  require_serial: true
- id: fslogic-validate
  name: fslogic validate
  description: Validate the feature structures in TEI and CoNLL-U files.
  entry: fslogic validate --each
  language: python
  files: \.(xml|tei|conllu)(\.gz)?$
  require_serial: true
