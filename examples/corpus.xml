<?xml version="1.0" encoding="UTF-8"?>
<!-- Four German sentences, tagged with tagset.xml. Three analyses are wrong on purpose, and one is incomplete. -->
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>A small tagged corpus</title></titleStmt>
      <publicationStmt><p>An example for fslogic.</p></publicationStmt>
      <sourceDesc><p>Written for this example; the analyses are model-labelled.</p></sourceDesc>
    </fileDesc>
    <encodingDesc>
      <fsdDecl>
        <fsdLink type="noun" target="tagset.xml#noun"/>
        <fsdLink type="article" target="tagset.xml#article"/>
        <fsdLink type="verb" target="tagset.xml#verb"/>
        <fsdLink type="preposition" target="tagset.xml#preposition"/>
      </fsdDecl>
    </encodingDesc>
  </teiHeader>
  <text xml:lang="de">
    <body>
      <p>
        <s>
          <w ana="#a1">Die</w>
          <w ana="#a2">Katze</w>
          <w ana="#a3">schläft</w>
          <w ana="#a4">auf</w>
          <w ana="#a5">dem</w>
          <w ana="#a6">Dach</w>
          <w ana="#a7">des</w>
          <w ana="#a8">Nachbarn</w>
          <pc>.</pc>
        </s>
        <s>
          <w ana="#a9">Ein</w>
          <w ana="#a10">Kind</w>
          <w ana="#a11">brachte</w>
          <w ana="#a12">den</w>
          <w ana="#a13">Ziegen</w>
          <w ana="#a14">einen</w>
          <w ana="#a15">Apfel</w>
          <pc>.</pc>
        </s>
        <s>
          <w ana="#a16">Öffne</w>
          <w ana="#a17">das</w>
          <w ana="#a18">Fenster</w>
          <pc>!</pc>
        </s>
        <s>
          <w ana="#a19">Die</w>
          <w ana="#a20">Gäste</w>
          <w ana="#a21">wollen</w>
          <w ana="#a22">durch</w>
          <w ana="#a23">die</w>
          <w ana="#a24">Stadt</w>
          <w ana="#a25">wandern</w>
          <pc>.</pc>
        </s>
      </p>
      <fvLib>
        <fs xml:id="a1" type="article">
          <f name="definite"><binary value="true"/></f>
          <f name="case"><symbol value="nominative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="feminine"/></f>
        </fs>
        <fs xml:id="a2" type="noun">
          <f name="case"><symbol value="nominative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="feminine"/></f>
        </fs>
        <fs xml:id="a3" type="verb">
          <f name="form"><symbol value="finite"/></f>
          <f name="mood"><symbol value="indicative"/></f>
          <f name="tense"><symbol value="present"/></f>
          <f name="person"><symbol value="third"/></f>
          <f name="number"><symbol value="singular"/></f>
        </fs>
        <fs xml:id="a4" type="preposition">
          <f name="governs"><symbol value="dative"/></f>
        </fs>
        <fs xml:id="a5" type="article">
          <f name="definite"><binary value="true"/></f>
          <f name="case"><symbol value="dative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="neuter"/></f>
        </fs>
        <fs xml:id="a6" type="noun">
          <f name="case"><symbol value="dative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="neuter"/></f>
        </fs>
        <fs xml:id="a7" type="article">
          <f name="definite"><binary value="true"/></f>
          <f name="case"><symbol value="genitive"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="masculine"/></f>
        </fs>
        <fs xml:id="a8" type="noun">
          <f name="case"><symbol value="genetive"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="masculine"/></f>
        </fs>
        <fs xml:id="a9" type="article">
          <f name="definite"><binary value="false"/></f>
          <f name="case"><symbol value="nominative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="neuter"/></f>
        </fs>
        <fs xml:id="a10" type="noun">
          <f name="case"><symbol value="nominative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="neuter"/></f>
        </fs>
        <fs xml:id="a11" type="verb">
          <f name="form"><symbol value="finite"/></f>
          <f name="mood"><symbol value="indicative"/></f>
          <f name="tense"><symbol value="past"/></f>
          <f name="person"><symbol value="third"/></f>
          <f name="number"><symbol value="singular"/></f>
        </fs>
        <fs xml:id="a12" type="article">
          <f name="definite"><binary value="true"/></f>
          <f name="case"><symbol value="dative"/></f>
          <f name="number"><symbol value="plural"/></f>
          <f name="gender"><symbol value="feminine"/></f>
        </fs>
        <fs xml:id="a13" type="noun">
          <f name="case"><symbol value="dative"/></f>
          <f name="number"><symbol value="plural"/></f>
          <f name="gender"><symbol value="feminine"/></f>
        </fs>
        <fs xml:id="a14" type="article">
          <f name="definite"><binary value="false"/></f>
          <f name="case"><symbol value="accusative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="masculine"/></f>
        </fs>
        <fs xml:id="a15" type="noun">
          <f name="case"><symbol value="accusative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="masculine"/></f>
        </fs>
        <fs xml:id="a16" type="verb">
          <f name="form"><symbol value="finite"/></f>
          <f name="mood"><symbol value="imperative"/></f>
          <f name="person"><symbol value="third"/></f>
          <f name="number"><symbol value="singular"/></f>
        </fs>
        <fs xml:id="a17" type="article">
          <f name="definite"><binary value="true"/></f>
          <f name="case"><symbol value="accusative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="neuter"/></f>
        </fs>
        <fs xml:id="a18" type="noun">
          <f name="case"><symbol value="accusative"/></f>
          <f name="number"><symbol value="singular"/></f>
        </fs>
        <fs xml:id="a19" type="article">
          <f name="definite"><binary value="true"/></f>
          <f name="case"><symbol value="nominative"/></f>
          <f name="number"><symbol value="plural"/></f>
        </fs>
        <fs xml:id="a20" type="noun">
          <f name="case"><symbol value="nominative"/></f>
          <f name="number"><symbol value="plural"/></f>
          <f name="gender"><symbol value="masculine"/></f>
        </fs>
        <fs xml:id="a21" type="verb">
          <f name="form"><symbol value="finite"/></f>
          <f name="mood"><symbol value="indicative"/></f>
          <f name="tense"><symbol value="present"/></f>
          <f name="person"><symbol value="third"/></f>
          <f name="number"><symbol value="plural"/></f>
        </fs>
        <fs xml:id="a22" type="preposition">
          <f name="governs"><symbol value="accusative"/></f>
        </fs>
        <fs xml:id="a23" type="article">
          <f name="definite"><binary value="true"/></f>
          <f name="case"><symbol value="accusative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="feminine"/></f>
        </fs>
        <fs xml:id="a24" type="noun">
          <f name="case"><symbol value="accusative"/></f>
          <f name="number"><symbol value="singular"/></f>
          <f name="gender"><symbol value="feminine"/></f>
        </fs>
        <fs xml:id="a25" type="verb">
          <f name="form"><symbol value="infinitive"/></f>
        </fs>
      </fvLib>
    </body>
  </text>
</TEI>
