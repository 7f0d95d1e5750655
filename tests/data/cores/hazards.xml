<?xml version="1.0" ?>
<!-- DESCRIPTION: Verilator output: XML representation of netlist -->
<verilator_xml>
  <files>
    <file id="a" filename="&lt;built-in&gt;" language="1800-2017"/>
    <file id="b" filename="&lt;command-line&gt;" language="1800-2017"/>
    <file id="c" filename="hazards.sv" language="1800-2017"/>
  </files>
  <module_files>
    <file id="c" filename="hazards.sv" language="1800-2017"/>
  </module_files>
  <cells>
    <cell loc="c,3,8,3,15" name="hazards" submodname="hazards" hier="hazards"/>
  </cells>
  <netlist>
    <module loc="c,3,8,3,15" name="hazards" origName="hazards">
      <var loc="c,4,11,4,14" name="clk" dtype_id="1" dir="input" pinIndex="1" vartype="logic" origName="clk"/>
      <var loc="c,5,17,5,23" name="select" dtype_id="2" dir="input" pinIndex="2" vartype="logic" origName="select"/>
      <var loc="c,6,24,6,28" name="llrs" dtype_id="3" dir="input" pinIndex="3" vartype="port" origName="llrs"/>
      <var loc="c,7,57,7,62" name="pairs" dtype_id="4" dir="input" pinIndex="4" vartype="port" origName="pairs"/>
      <typedef loc="c,7,11,7,17" name="__typeimpsu0" dtype_id="5"/>
      <var loc="c,8,24,8,32" name="floating" dtype_id="6" dir="output" pinIndex="5" vartype="logic" origName="floating"/>
      <var loc="c,8,34,8,41" name="unknown" dtype_id="6" dir="output" pinIndex="6" vartype="logic" origName="unknown"/>
      <var loc="c,8,43,8,47" name="held" dtype_id="6" dir="output" pinIndex="7" vartype="logic" origName="held"/>
      <var loc="c,8,49,8,54" name="stale" dtype_id="6" dir="output" pinIndex="8" vartype="logic" origName="stale"/>
      <var loc="c,8,56,8,61" name="never" dtype_id="6" dir="output" pinIndex="9" vartype="logic" origName="never">
        <const loc="c,20,21,20,25" name="4&apos;h1" dtype_id="6"/>
      </var>
      <var loc="c,8,63,8,69" name="kept_q" dtype_id="6" dir="output" pinIndex="10" vartype="logic" origName="kept_q"/>
      <var loc="c,9,12,9,19" name="matched" dtype_id="1" dir="output" pinIndex="11" vartype="logic" origName="matched"/>
      <always loc="c,11,3,11,9">
        <begin loc="c,11,13,11,18">
          <case loc="c,12,5,12,9">
            <extend loc="c,12,11,12,17" dtype_id="7" width="32" widthminv="3">
              <varref loc="c,12,11,12,17" name="select" dtype_id="2"/>
            </extend>
            <caseitem loc="c,13,8,13,9">
              <const loc="c,13,7,13,8" name="32&apos;sh0" dtype_id="8"/>
              <assign loc="c,13,19,13,20" dtype_id="6">
                <arraysel loc="c,13,25,13,26" dtype_id="9">
                  <varref loc="c,13,21,13,25" name="llrs" dtype_id="3"/>
                  <const loc="c,13,26,13,27" name="2&apos;h0" dtype_id="10"/>
                </arraysel>
                <varref loc="c,13,10,13,18" name="floating" dtype_id="6"/>
              </assign>
            </caseitem>
            <caseitem loc="c,14,7,14,14">
              <assign loc="c,14,25,14,26" dtype_id="6">
                <const loc="c,14,27,14,29" name="4&apos;bzzzz" dtype_id="6"/>
                <varref loc="c,14,16,14,24" name="floating" dtype_id="6"/>
              </assign>
            </caseitem>
          </case>
        </begin>
      </always>
      <always loc="c,18,3,18,9">
        <if loc="c,18,13,18,15">
          <sel loc="c,18,23,18,24" dtype_id="1">
            <varref loc="c,18,17,18,23" name="select" dtype_id="2"/>
            <const loc="c,18,24,18,25" name="2&apos;h1" dtype_id="11"/>
            <const loc="c,18,23,18,24" name="32&apos;h1" dtype_id="7"/>
          </sel>
          <begin>
            <assign loc="c,18,33,18,34" dtype_id="6">
              <arraysel loc="c,18,39,18,40" dtype_id="9">
                <varref loc="c,18,35,18,39" name="llrs" dtype_id="3"/>
                <const loc="c,18,40,18,41" name="2&apos;h0" dtype_id="10"/>
              </arraysel>
              <varref loc="c,18,28,18,32" name="held" dtype_id="6"/>
            </assign>
          </begin>
        </if>
      </always>
      <always loc="c,19,3,19,9">
        <sentree loc="c,19,10,19,11">
          <senitem loc="c,19,12,19,18" edgeType="CHANGED">
            <varref loc="c,19,12,19,18" name="select" dtype_id="2"/>
          </senitem>
        </sentree>
        <assign loc="c,19,26,19,27" dtype_id="6">
          <add loc="c,19,37,19,38" dtype_id="6">
            <extend loc="c,19,33,19,34" dtype_id="6" width="4" widthminv="3">
              <sel loc="c,19,33,19,34" dtype_id="5">
                <varref loc="c,19,28,19,33" name="pairs" dtype_id="4"/>
                <const loc="c,19,33,19,34" name="3&apos;h3" dtype_id="12"/>
                <const loc="c,19,33,19,34" name="32&apos;h3" dtype_id="7"/>
              </sel>
            </extend>
            <extend loc="c,19,39,19,45" dtype_id="6" width="4" widthminv="3">
              <varref loc="c,19,39,19,45" name="select" dtype_id="2"/>
            </extend>
          </add>
          <varref loc="c,19,20,19,25" name="stale" dtype_id="6"/>
        </assign>
      </always>
      <always loc="c,21,3,21,9">
        <sentree loc="c,21,10,21,11">
          <senitem loc="c,21,12,21,19" edgeType="POS">
            <varref loc="c,21,20,21,23" name="clk" dtype_id="1"/>
          </senitem>
        </sentree>
        <assigndly loc="c,21,32,21,34" dtype_id="6">
          <arraysel loc="c,21,39,21,40" dtype_id="9">
            <varref loc="c,21,35,21,39" name="llrs" dtype_id="3"/>
            <const loc="c,21,40,21,41" name="2&apos;h1" dtype_id="10"/>
          </arraysel>
          <varref loc="c,21,25,21,31" name="kept_q" dtype_id="6"/>
        </assigndly>
      </always>
      <contassign loc="c,17,18,17,19" dtype_id="6">
        <cond loc="c,17,30,17,31" dtype_id="9">
          <sel loc="c,17,26,17,27" dtype_id="1">
            <varref loc="c,5,17,5,23" name="select" dtype_id="2"/>
            <const loc="c,17,26,17,27" name="32&apos;h2" dtype_id="7"/>
            <const loc="c,17,26,17,27" name="32&apos;h1" dtype_id="7"/>
          </sel>
          <arraysel loc="c,17,36,17,37" dtype_id="9">
            <varref loc="c,6,24,6,28" name="llrs" dtype_id="3"/>
            <const loc="c,17,37,17,38" name="2&apos;h1" dtype_id="11"/>
          </arraysel>
          <const loc="c,17,42,17,46" name="4&apos;bxxxx" dtype_id="6"/>
        </cond>
        <varref loc="c,8,34,8,41" name="unknown" dtype_id="6"/>
      </contassign>
      <contassign loc="c,22,18,22,19" dtype_id="1">
        <eqwild loc="c,22,27,22,30" dtype_id="1">
          <varref loc="c,5,17,5,23" name="select" dtype_id="2"/>
          <const loc="c,22,31,22,37" name="3&apos;b1zx" dtype_id="12"/>
        </eqwild>
        <varref loc="c,9,12,9,19" name="matched" dtype_id="1"/>
      </contassign>
      <initial loc="c,20,19,20,20">
        <assign loc="c,20,19,20,20" dtype_id="6">
          <const loc="c,20,21,20,25" name="4&apos;h1" dtype_id="6"/>
          <varref loc="c,8,56,8,61" name="never" dtype_id="6"/>
        </assign>
      </initial>
    </module>
    <typetable loc="a,0,0,0,0">
      <basicdtype loc="c,14,27,14,29" id="1" name="logic"/>
      <basicdtype loc="c,22,31,22,37" id="12" name="logic" left="2" right="0"/>
      <basicdtype loc="c,5,11,5,12" id="2" name="logic" left="0" right="2"/>
      <basicdtype loc="c,6,18,6,19" id="9" name="logic" left="3" right="0" signed="true"/>
      <unpackarraydtype loc="c,6,28,6,29" id="3" sub_dtype_id="9">
        <range loc="c,6,28,6,29">
          <const loc="c,6,29,6,30" name="32&apos;sh2" dtype_id="8"/>
          <const loc="c,6,31,6,32" name="32&apos;sh1" dtype_id="8"/>
        </range>
      </unpackarraydtype>
      <basicdtype loc="c,7,26,7,31" id="13" name="logic" left="1" right="0"/>
      <basicdtype loc="c,7,41,7,46" id="14" name="logic"/>
      <refdtype loc="c,7,11,7,17" id="15" name="__typeimpsu0" sub_dtype_id="5"/>
      <packarraydtype loc="c,7,51,7,52" id="4" sub_dtype_id="5">
        <range loc="c,7,51,7,52">
          <const loc="c,7,52,7,53" name="32&apos;sh1" dtype_id="8"/>
          <const loc="c,7,54,7,55" name="32&apos;sh0" dtype_id="8"/>
        </range>
      </packarraydtype>
      <structdtype loc="c,7,11,7,17" id="5" name="hazards.__typeimpsu0">
        <memberdtype loc="c,7,38,7,39" id="16" name="a" sub_dtype_id="13"/>
        <memberdtype loc="c,7,47,7,48" id="17" name="b" sub_dtype_id="14"/>
      </structdtype>
      <basicdtype loc="c,8,12,8,17" id="6" name="logic" left="3" right="0"/>
      <basicdtype loc="c,13,25,13,26" id="10" name="logic" left="1" right="0" signed="true"/>
      <basicdtype loc="c,13,26,13,27" id="11" name="logic" left="1" right="0"/>
      <basicdtype loc="c,12,5,12,9" id="7" name="logic" left="31" right="0"/>
      <basicdtype loc="c,6,29,6,30" id="8" name="logic" left="31" right="0" signed="true"/>
    </typetable>
  </netlist>
</verilator_xml>
