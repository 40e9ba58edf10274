<?xml version="1.0" encoding="UTF-8"?>
<!-- A small morphosyntactic tagset for German. -->
<fsdDecl xmlns="http://www.tei-c.org/ns/1.0">
  <fsDecl xml:id="noun" type="noun">
    <fsDescr>A common noun.</fsDescr>
    <fDecl name="case" optional="false">
      <vRange>
        <vAlt>
          <symbol value="nominative"/>
          <symbol value="accusative"/>
          <symbol value="dative"/>
          <symbol value="genitive"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="number" optional="false">
      <vRange><vAlt><symbol value="singular"/><symbol value="plural"/></vAlt></vRange>
    </fDecl>
    <fDecl name="gender" optional="false">
      <vRange><vAlt><symbol value="masculine"/><symbol value="feminine"/><symbol value="neuter"/></vAlt></vRange>
    </fDecl>
  </fsDecl>
  <fsDecl xml:id="article" type="article">
    <fsDescr>An article. Gender is marked in the singular only, and there is no indefinite plural.</fsDescr>
    <fDecl name="definite" optional="false">
      <vRange><vAlt><binary value="true"/><binary value="false"/></vAlt></vRange>
      <vDefault><binary value="true"/></vDefault>
    </fDecl>
    <fDecl name="case" optional="false">
      <vRange>
        <vAlt>
          <symbol value="nominative"/>
          <symbol value="accusative"/>
          <symbol value="dative"/>
          <symbol value="genitive"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="number" optional="false">
      <vRange><vAlt><symbol value="singular"/><symbol value="plural"/></vAlt></vRange>
    </fDecl>
    <fDecl name="gender" optional="true">
      <vRange><vAlt><symbol value="masculine"/><symbol value="feminine"/><symbol value="neuter"/></vAlt></vRange>
    </fDecl>
    <fsConstraints>
      <bicond xml:id="gender-in-singular">
        <fs><f name="number"><symbol value="singular"/></f></fs>
        <iff/>
        <fs><f name="gender"/></fs>
      </bicond>
      <cond xml:id="no-indefinite-plural">
        <fs><f name="definite"><binary value="false"/></f></fs>
        <then/>
        <fs><f name="number"><symbol value="singular"/></f></fs>
      </cond>
    </fsConstraints>
  </fsDecl>
  <fsDecl xml:id="verb" type="verb">
    <fsDescr>A verb. Finite forms have a mood and agree with their subject.</fsDescr>
    <fDecl name="form" optional="false">
      <vRange><vAlt><symbol value="finite"/><symbol value="infinitive"/><symbol value="participle"/></vAlt></vRange>
      <vDefault><symbol value="finite"/></vDefault>
    </fDecl>
    <fDecl name="mood" optional="true">
      <vRange>
        <vAlt>
          <symbol value="indicative"/>
          <symbol value="subjunctive"/>
          <symbol value="imperative"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="tense" optional="true">
      <vRange><vAlt><symbol value="present"/><symbol value="past"/></vAlt></vRange>
    </fDecl>
    <fDecl name="person" optional="true">
      <vRange><vAlt><symbol value="first"/><symbol value="second"/><symbol value="third"/></vAlt></vRange>
    </fDecl>
    <fDecl name="number" optional="true">
      <vRange><vAlt><symbol value="singular"/><symbol value="plural"/></vAlt></vRange>
    </fDecl>
    <fsConstraints>
      <bicond xml:id="finite-mood">
        <fs><f name="form"><symbol value="finite"/></f></fs>
        <iff/>
        <fs><f name="mood"/></fs>
      </bicond>
      <bicond xml:id="finite-person">
        <fs><f name="form"><symbol value="finite"/></f></fs>
        <iff/>
        <fs><f name="person"/></fs>
      </bicond>
      <bicond xml:id="finite-number">
        <fs><f name="form"><symbol value="finite"/></f></fs>
        <iff/>
        <fs><f name="number"/></fs>
      </bicond>
      <bicond xml:id="tensed-moods">
        <fs><f name="mood"><vAlt><symbol value="indicative"/><symbol value="subjunctive"/></vAlt></f></fs>
        <iff/>
        <fs><f name="tense"/></fs>
      </bicond>
      <cond xml:id="imperative-person">
        <fs><f name="mood"><symbol value="imperative"/></f></fs>
        <then/>
        <fs><f name="person"><symbol value="second"/></f></fs>
      </cond>
    </fsConstraints>
  </fsDecl>
  <fsDecl xml:id="preposition" type="preposition">
    <fsDescr>A preposition.</fsDescr>
    <fDecl name="governs" optional="false">
      <fDescr>The case that it assigns.</fDescr>
      <vRange><vAlt><symbol value="accusative"/><symbol value="dative"/><symbol value="genitive"/></vAlt></vRange>
    </fDecl>
  </fsDecl>
</fsdDecl>
