<?xml version="1.0" encoding="UTF-8"?>
<fvLib xmlns="http://www.tei-c.org/ns/1.0">
  <fs type="noun">
    <f name="case">
      <vAlt>
        <symbol value="nom"/>
        <symbol value="acc"/>
      </vAlt>
    </f>
    <f name="count"><binary value="true"/></f>
    <f name="form"><string>a "b"</string></f>
    <f name="n"><numeric value="0" max="3" trunc="true"/></f>
    <f name="r"><numeric value="1/3" max="2"/></f>
    <f name="agr">
      <vLabel name="1">
        <fs>
          <f name="num">
            <vNot>
              <symbol value="pl"/>
            </vNot>
          </f>
        </fs>
      </vLabel>
    </f>
    <f name="spec">
      <fs>
        <f name="agr"><vLabel name="1"/></f>
      </fs>
    </f>
  </fs>
  <vNot>
    <vAlt>
      <vNot>
        <fs>
          <f name="l">
            <vColl org="list">
              <symbol value="a"/>
              <symbol value="b"/>
            </vColl>
          </f>
          <f name="s">
            <vColl org="set">
              <vAlt>
                <symbol value="a"/>
                <symbol value="b"/>
              </vAlt>
              <symbol value="c"/>
            </vColl>
          </f>
          <f name="g">
            <vColl org="bag">
              <symbol value="a"/>
              <symbol value="a"/>
            </vColl>
          </f>
          <f name="m">
            <vMerge org="list">
              <vLabel name="1"/>
              <vColl org="list">
                <symbol value="c"/>
              </vColl>
            </vMerge>
          </f>
          <f name="first"><vLabel name="1"/></f>
          <f name="any"/>
        </fs>
      </vNot>
      <fs>
        <f name="gone"/>
      </fs>
    </vAlt>
  </vNot>
  <vLabel name="1">
    <fs type="node">
      <f name="next"><vLabel name="1"/></f>
    </fs>
  </vLabel>
</fvLib>
