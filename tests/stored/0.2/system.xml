<?xml version="1.0" encoding="UTF-8"?>
<fsdDecl xmlns="http://www.tei-c.org/ns/1.0">
  <fsDecl type="agreement">
    <fDecl name="per" optional="false">
      <vRange>
        <vAlt>
          <symbol value="first"/>
          <symbol value="second"/>
          <symbol value="third"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="num" optional="false">
      <vRange>
        <vAlt>
          <symbol value="sg"/>
          <symbol value="pl"/>
        </vAlt>
      </vRange>
    </fDecl>
  </fsDecl>
  <fsDecl type="category">
    <fsDescr>A syntactic category. A noun is [+n, -v], a verb [-n, +v], an adjective [+n, +v] and a preposition [-n, -v].</fsDescr>
    <fDecl name="n" optional="false">
      <vRange>
        <vAlt>
          <binary value="true"/>
          <binary value="false"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="v" optional="false">
      <vRange>
        <vAlt>
          <binary value="true"/>
          <binary value="false"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="bar" optional="false">
      <vRange>
        <vAlt>
          <numeric value="0"/>
          <numeric value="1"/>
          <numeric value="2"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="subcat" optional="true">
      <vRange>
        <vAlt>
          <symbol value="intransitive"/>
          <symbol value="transitive"/>
          <symbol value="clausal"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="case" optional="true">
      <vRange>
        <vAlt>
          <symbol value="nom"/>
          <symbol value="acc"/>
        </vAlt>
      </vRange>
      <vDefault>
        <if>
          <fs>
            <f name="n"><binary value="true"/></f>
            <f name="v"><binary value="false"/></f>
            <f name="bar"><numeric value="2"/></f>
          </fs>
          <then/>
          <symbol value="acc"/>
        </if>
      </vDefault>
    </fDecl>
    <fDecl name="vform" optional="true">
      <vRange>
        <vAlt>
          <symbol value="fin"/>
          <symbol value="inf"/>
          <symbol value="bse"/>
          <symbol value="prp"/>
          <symbol value="psp"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="past" optional="true">
      <vRange>
        <vAlt>
          <binary value="true"/>
          <binary value="false"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="aux" optional="true">
      <vRange>
        <vAlt>
          <binary value="true"/>
          <binary value="false"/>
        </vAlt>
      </vRange>
      <vDefault>
        <if>
          <fs>
            <f name="n"><binary value="false"/></f>
            <f name="v"><binary value="true"/></f>
          </fs>
          <then/>
          <binary value="false"/>
        </if>
      </vDefault>
    </fDecl>
    <fDecl name="inv" optional="true">
      <vRange>
        <vAlt>
          <binary value="true"/>
          <binary value="false"/>
        </vAlt>
      </vRange>
      <vDefault>
        <if>
          <fs>
            <f name="n"><binary value="false"/></f>
            <f name="v"><binary value="true"/></f>
          </fs>
          <then/>
          <binary value="false"/>
        </if>
      </vDefault>
    </fDecl>
    <fDecl name="pform" optional="true">
      <vRange>
        <vAlt>
          <symbol value="to"/>
          <symbol value="by"/>
          <symbol value="of"/>
        </vAlt>
      </vRange>
    </fDecl>
    <fDecl name="agr" optional="true">
      <vRange><fs type="agreement"/></vRange>
    </fDecl>
    <fsConstraints>
      <bicond xml:id="only-words-subcategorize">
        <fs>
          <f name="subcat"/>
        </fs>
        <iff/>
        <fs>
          <f name="bar"><numeric value="0"/></f>
        </fs>
      </bicond>
      <cond xml:id="case-on-nouns">
        <fs>
          <f name="case"/>
        </fs>
        <then/>
        <fs>
          <f name="n"><binary value="true"/></f>
          <f name="v"><binary value="false"/></f>
        </fs>
      </cond>
      <bicond xml:id="verb-forms">
        <fs>
          <f name="vform"/>
        </fs>
        <iff/>
        <fs>
          <f name="n"><binary value="false"/></f>
          <f name="v"><binary value="true"/></f>
        </fs>
      </bicond>
      <cond xml:id="aux-on-verbs">
        <fs>
          <f name="aux"/>
        </fs>
        <then/>
        <fs>
          <f name="vform"/>
        </fs>
      </cond>
      <cond xml:id="inv-on-verbs">
        <fs>
          <f name="inv"/>
        </fs>
        <then/>
        <fs>
          <f name="vform"/>
        </fs>
      </cond>
      <bicond xml:id="tense">
        <fs>
          <f name="past"/>
        </fs>
        <iff/>
        <fs>
          <f name="vform"><symbol value="fin"/></f>
        </fs>
      </bicond>
      <cond xml:id="inversion">
        <fs>
          <f name="inv"><binary value="true"/></f>
        </fs>
        <then/>
        <fs>
          <f name="aux"><binary value="true"/></f>
          <f name="vform"><symbol value="fin"/></f>
        </fs>
      </cond>
      <bicond xml:id="preposition-forms">
        <fs>
          <f name="pform"/>
        </fs>
        <iff/>
        <fs>
          <f name="n"><binary value="false"/></f>
          <f name="v"><binary value="false"/></f>
        </fs>
      </bicond>
      <cond xml:id="no-agreeing-prepositions">
        <fs>
          <f name="n"><binary value="false"/></f>
          <f name="v"><binary value="false"/></f>
        </fs>
        <then/>
        <fs>
          <f name="agr"><binary value="false"/></f>
        </fs>
      </cond>
    </fsConstraints>
  </fsDecl>
  <fsDecl type="tree">
    <fsDescr>A mother and her head daughter.</fsDescr>
    <fDecl name="mother" optional="false">
      <vRange><fs type="category"/></vRange>
    </fDecl>
    <fDecl name="head" optional="false">
      <vRange><fs type="category"/></vRange>
    </fDecl>
    <fsConstraints>
      <cond xml:id="head-features">
        <fs/>
        <then/>
        <fs>
          <f name="mother">
            <fs>
              <f name="n"><vLabel name="1"/></f>
              <f name="v"><vLabel name="2"/></f>
            </fs>
          </f>
          <f name="head">
            <fs>
              <f name="n"><vLabel name="1"/></f>
              <f name="v"><vLabel name="2"/></f>
            </fs>
          </f>
        </fs>
      </cond>
      <cond xml:id="head-verb-form">
        <fs>
          <f name="head">
            <fs>
              <f name="vform"/>
            </fs>
          </f>
        </fs>
        <then/>
        <fs>
          <f name="mother">
            <fs>
              <f name="vform"><vLabel name="1"/></f>
            </fs>
          </f>
          <f name="head">
            <fs>
              <f name="vform"><vLabel name="1"/></f>
            </fs>
          </f>
        </fs>
      </cond>
      <cond xml:id="mothers-are-phrases">
        <fs/>
        <then/>
        <fs>
          <f name="mother">
            <fs>
              <f name="bar">
                <vAlt>
                  <numeric value="1"/>
                  <numeric value="2"/>
                </vAlt>
              </f>
            </fs>
          </f>
        </fs>
      </cond>
    </fsConstraints>
  </fsDecl>
  <fsDecl type="clause" baseTypes="tree">
    <fsDescr>A subject and its verb phrase.</fsDescr>
    <fDecl name="subject" optional="false">
      <vRange>
        <fs type="category">
          <f name="n"><binary value="true"/></f>
          <f name="v"><binary value="false"/></f>
          <f name="bar"><numeric value="2"/></f>
        </fs>
      </vRange>
    </fDecl>
    <fsConstraints>
      <cond xml:id="verbal-head">
        <fs/>
        <then/>
        <fs>
          <f name="mother">
            <fs>
              <f name="bar"><numeric value="2"/></f>
            </fs>
          </f>
          <f name="head">
            <fs>
              <f name="n"><binary value="false"/></f>
              <f name="v"><binary value="true"/></f>
              <f name="bar"><numeric value="1"/></f>
            </fs>
          </f>
        </fs>
      </cond>
      <bicond xml:id="nominative">
        <fs>
          <f name="head">
            <fs>
              <f name="vform"><symbol value="fin"/></f>
            </fs>
          </f>
        </fs>
        <iff/>
        <fs>
          <f name="subject">
            <fs>
              <f name="case"><symbol value="nom"/></f>
            </fs>
          </f>
        </fs>
      </bicond>
      <cond xml:id="control-agreement">
        <fs>
          <f name="head">
            <fs>
              <f name="vform"><symbol value="fin"/></f>
            </fs>
          </f>
        </fs>
        <then/>
        <fs>
          <f name="subject">
            <fs>
              <f name="agr"><vLabel name="1"/></f>
            </fs>
          </f>
          <f name="head">
            <fs>
              <f name="agr"><vLabel name="1"/></f>
            </fs>
          </f>
        </fs>
      </cond>
    </fsConstraints>
  </fsDecl>
</fsdDecl>
