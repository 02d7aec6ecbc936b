<?xml version="1.0"?>
<adtree>
  <node refinement="disjunctive">
    <label>Read the ledger</label>
    <node refinement="conjunctive">
      <label>From outside</label>
      <node refinement="disjunctive">
        <label>Phish</label>
        <parameter domainId="ProbSucc1" category="basic">0.5</parameter>
        <parameter domainId="MinCost2" category="basic">10</parameter>
      </node>
      <node refinement="disjunctive">
        <label>Connect</label>
        <parameter domainId="ProbSucc1" category="basic">0.8</parameter>
        <parameter domainId="MinCost2" category="basic">1</parameter>
      </node>
      <node refinement="conjunctive" switchRole="yes">
        <label>Second factor</label>
        <node refinement="disjunctive">
          <label>Token</label>
          <parameter domainId="ProbSucc1" category="basic">1.0</parameter>
        </node>
        <node refinement="disjunctive">
          <label>Enrolment</label>
          <parameter domainId="ProbSucc1" category="basic">0.9</parameter>
        </node>
        <node refinement="disjunctive" switchRole="yes">
          <label>Steal token</label>
          <parameter domainId="ProbSucc1" category="basic">0.4</parameter>
          <parameter domainId="MinCost2" category="basic">30</parameter>
          <node refinement="disjunctive" switchRole="yes">
            <label>Locker</label>
            <parameter domainId="ProbSucc1" category="basic">0.5</parameter>
          </node>
        </node>
      </node>
    </node>
    <node refinement="conjunctive">
      <label>From inside</label>
      <node refinement="disjunctive">
        <label>Phish</label>
        <parameter domainId="ProbSucc1" category="basic">0.5</parameter>
        <parameter domainId="MinCost2" category="basic">10</parameter>
      </node>
      <node refinement="disjunctive">
        <label>Bribe</label>
        <parameter domainId="ProbSucc1" category="basic">0.2</parameter>
        <parameter domainId="MinCost2" category="basic">100</parameter>
      </node>
    </node>
  </node>
  <domain id="ProbSucc1">
    <class>lu.uni.adtool.domains.adtpredefined.ProbSucc</class>
  </domain>
  <domain id="MinCost2">
    <class>lu.uni.adtool.domains.adtpredefined.MinCost</class>
  </domain>
</adtree>
