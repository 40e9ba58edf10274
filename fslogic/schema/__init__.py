"""What declarations mean. It takes `Declarations` and gives a `Schema`: the features and rules of each type.

To *bind* a description is to settle what its text means under them. Start at `schema`, then `binding`.

>>> from fslogic.model.declarations import Declarations, FeatureDecl, TypeDecl
>>> from fslogic.model.values import ANY, Structure
>>> from fslogic.schema.schema import Schema, bind
>>> noun = TypeDecl("noun", features=(FeatureDecl("case", ANY, org="set"),))
>>> print(bind(Schema(Declarations((noun,))), Structure("noun", {"case": "dative"})))
noun[case={dative}]
"""
