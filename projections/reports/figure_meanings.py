"""What each named figure is, for the manual."""

MEANINGS = {
    "liability": "All insurance contracts issued, before DAC. It is negative for a net asset. "
    "Under IFRS 17 it holds both remaining coverage (LRC) and incurred claims (LIC).",
    "dac": "Deferred acquisition costs (DAC), and acquisition costs paid in advance.",
    "net_liability": "`liability` less `dac`.",
    "pv_cash_flows": "The best estimate liability (BEL) for remaining coverage: outflows less "
    "premiums at current rates, with guarantees. Under US GAAP and the premium allocation approach "
    "(PAA) it is for information, and is not posted.",
    "risk_adjustment": "The risk adjustment (RA) for remaining coverage.",
    "csm": "The contractual service margin (CSM), or the margin of another method.",
    "loss_component": "The loss component of onerous groups, or a liability for a premium "
    "deficiency. It is a part of `liability`.",
    "deferred_profit": "The deferred profit liability (DPL) of US GAAP.",
    "net_premium_ratio": "The net premium ratio (NPR) of US GAAP, as a decimal. For several "
    "cohorts it is weighted by lifetime premiums.",
    "account_value": "Policyholders' account balances, in the general and the separate accounts.",
    "unearned_revenue": "The unearned revenue reserve (URR) of account-value contracts.",
    "additional_liability": "The liability for benefits beyond the account balance.",
    "voba": "The value of business acquired (VOBA).",
    "negative_voba": "What the fair value of acquired contracts exceeds their liability by.",
    "features_at_fair_value": "Embedded derivatives and market risk benefits (MRB).",
    "guarantee": "The value of financial options and guarantees.",
    "guarantee_error": "The standard error of that value, if it is simulated.",
    "unearned_premium": "The unearned premium reserve (UPR) of short-duration contracts.",
    "incurred_claims": "The liability for incurred claims (LIC), with its risk adjustment.",
    "reinsurance_asset": "All reinsurance held. It is positive as an asset.",
    "reinsurance_pv_cash_flows": "Its present value of cash flows, signed as for contracts "
    "issued, so that a recovery is negative.",
    "reinsurance_risk_adjustment": "Its risk adjustment, signed in the same way.",
    "reinsurance_csm": "Its CSM. A net gain is positive, and a net cost negative.",
    "reinsurance_voba": "The VOBA or further liability of an acquired treaty, as an asset.",
    "loss_recovery": "The loss-recovery component of reinsurance held, as an asset.",
    "reinsurance_recoverable": "The US GAAP recoverable for future benefits, as an asset.",
    "cost_of_reinsurance": "The US GAAP cost of reinsurance still to amortise, as an asset.",
    "cash": "All cash received less all cash paid.",
    "investments": "Bonds and underlying items.",
    "separate_account_assets": "The assets in separate accounts.",
    "assets": "Every asset, with DAC and net reinsurance. Contracts issued always count in "
    "`liability` and no balance changes sides, so the balance sheet's total can differ.",
    "other_liabilities": "Borrowings and other liabilities, from opening balances or journals.",
    "tax_payable": "Current and deferred tax not yet paid. It is negative for a net asset.",
    "aoci": "Accumulated other comprehensive income (AOCI), after tax.",
    "asset_aoci": "The part of `aoci` that is on bonds.",
    "liability_aoci": "The part of `aoci` that is on insurance and reinsurance.",
    "equity": "`assets` less `liability`, `tax_payable` and `other_liabilities`.",
    "revenue": "Insurance revenue of contracts issued. Under US GAAP, premiums and charges.",
    "service_expense": "Insurance service expenses (ISE) of contracts issued. Under US GAAP it "
    "holds benefits with their interest, remeasurement, expenses and the amortisation of DAC.",
    "reinsurance_premiums": "The reinsurance premiums allocated to the period, as an expense.",
    "reinsurance_recoveries": "The amounts recovered from reinsurers, as income.",
    "investment_income": "Interest, gains and other investment returns in profit.",
    "finance_expense": "Insurance finance income or expenses (IFIE) in profit. Under US GAAP it "
    "holds only a change of rates that is taken to profit.",
    "reinsurance_finance": "The finance income from reinsurance held.",
    "other_expense": "Overhead and exchange differences.",
    "csm_release": "The part of `revenue` that is the release of the CSM.",
    "remeasurement": "The US GAAP remeasurement loss, which is a part of `service_expense`.",
    "dac_unlocking": "The catch-up in DAC when estimates change, a part of `service_expense`.",
    "voba_amortisation": "The amortisation of VOBA, which is a part of `service_expense`.",
    "voba_write_off": "VOBA written off for a premium deficiency, a part of `service_expense`.",
    "pretax_income": "Profit before tax.",
    "tax_expense": "Current and deferred tax in profit.",
    "net_income": "Profit after tax.",
    "oci": "Other comprehensive income (OCI), after tax.",
}
